"""Takes each call of the permission table, which would succeed, and spoils one or two of its inputs."""

import json
import random
import re
from collections import Counter
from urllib.parse import parse_qsl, quote, urljoin, urlsplit

import pytest

from apps.ckan_api.protocol.registry import all_actions
from apps.core import limits
from tests.permissions.rows import filled
from tests.permissions.test_routes import ROWS, rolled_back
from tests.support.ckan import Ckan

TEXTS = [
    *("", " ", "\0", "a\0b", "\ud800", "\r\n", "\x03", "٣", "²", "İß😀", "x" * 300, "x" * 70_000, "%", "%_\\", "../.."),
    *("'\"<b>&", "{", "[", "[1]", "[[]]", '{"a": null}', "null", "-1", "1e999", "NaN", "9" * 5000, "*:*", "a:(", "//["),
    *("0000-00-00", "9999-12-31T23:59:59-23:59", "0001-01-01T00:00:00+23:59", "http://[", "00000000" + "-0000" * 3),
]
SCALARS = [*TEXTS, None, True, False, 0, -1, 1.5, 1e308, 2**31, 2**63, -(2**63) - 1, 10**30]
INNER_KEYS = "id name key value url capacity type subject object vocabulary_id size created state title format".split()  # noqa: SIM905
ACTION = re.compile(r"/api/(?:3/)?action/(\w+)")


def anything(chance, known, depth=2):
    kind = chance.random()
    if depth and kind < 0.2:
        return [anything(chance, known, depth - 1) for _ in range(chance.randrange(3))]
    if depth and kind < 0.4:
        entry = {key: anything(chance, known, depth - 1) for key in chance.sample(INNER_KEYS, chance.randrange(4))}
        return chance.choice([entry, [entry], [entry | {"name": "aa", "key": "k", "url": "a"}] * 2])
    return chance.choice(known if kind < 0.5 else SCALARS)


def spoiled(value, chance, known, more_keys=()):
    """With one value replaced or added, at any depth."""
    if isinstance(value, dict) and (keys := [*value, *more_keys]):
        key = chance.choice(keys)
        deeper = isinstance(value.get(key), dict | list) and chance.random() < 0.85
        return value | {key: spoiled(value[key], chance, known) if deeper else anything(chance, known)}
    if isinstance(value, list) and value:
        at = chance.randrange(len(value))
        return [*value[:at], spoiled(value[at], chance, known), *value[at + 1 :]]
    return anything(chance, known)


def encoded(values):
    texts = ((key, one if isinstance(one, str) else json.dumps(one)) for key, one in values.items())
    return "&".join(f"{quote(key)}={quote(text[:6000], errors='surrogatepass')}" for key, text in texts)


def spoiled_request(row, names, chance):
    address, request, known = urlsplit(filled(row.path, names)), filled(row.request, names), [*names.values()]
    action = ACTION.match(row.path)
    declared = [*all_actions()[action[1]].inputs] if action else []
    query, headers = dict(parse_qsl(address.query)), request.pop("headers", {})
    if "json" in request:
        body = request.pop("json")
        for _ in range(chance.choice([1, 1, 2])):
            body = spoiled(body, chance, known, declared)
        request["content"], headers["Content-Type"] = json.dumps(body), "application/json"
    elif query or declared:
        query = spoiled(query, chance, known, declared)
    return f"{address.path}?{encoded(query)}", request | {"headers": headers}


def takes_input(row):
    return "json" in row.request or "?" in row.path or ACTION.match(row.path)


def test_every_ckan_action_is_among_them():
    assert {found[1] for row in filter(takes_input, ROWS) if (found := ACTION.match(row.path))} == set(all_actions())


@pytest.mark.parametrize("share", range(8))
def test_no_spoiled_call_is_a_server_error(world, db, examples, share):
    statuses, failed = Counter(), []
    for row in [*filter(takes_input, ROWS)][share::8]:
        api = world.callers["superuser" if "superuser" in row.allowed else min(row.allowed, default="superuser")]
        for turn in range(5 * examples):
            path, request = spoiled_request(row, world.names, random.Random(f"{row.call} {turn}"))
            with rolled_back():
                answer = api.request(row.method, urljoin(api.url, path), **request)
            statuses[answer.status_code // 100] += 1
            if answer.is_server_error:
                failed.append(f"{answer.status_code} {row.method} {path[:300]} {str(request.get('content'))[:300]}")
    assert not failed, "\n".join(failed)
    assert statuses[2] > 0 < statuses[4]


@pytest.mark.parametrize("action", ["user_list", "user_autocomplete", "organization_autocomplete", "group_list"])
def test_a_text_to_look_for_has_one_limit_on_both_databases(admin, action):
    assert Ckan(admin).send(action, q="😀" * limits.SOUGHT_CHARACTERS).json()["result"] == []
    refused = Ckan(admin).send(action, q="x" * (limits.SOUGHT_CHARACTERS + 1))
    assert (refused.status_code, "at most 10,000 characters" in refused.text) == (409, True), refused.text


def test_a_very_long_name_names_nothing(admin):
    ckan, name = Ckan(admin), "x" * 70_000
    assert ckan.user_list(email=name) == []
    assert {ckan.send(f"{kind}_show", id=name).status_code for kind in ("user", "group", "organization")} == {404}
    granted = admin.post("dataverses/root/assignments", json={"assignee": ":guest", "role": name})
    assert granted.status_code == 400
