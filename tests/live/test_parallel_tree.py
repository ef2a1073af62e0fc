"""Grants, moves and links at the same moment: unrelated ones do not wait, and related ones keep the tree whole."""

import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from threading import Barrier

import psycopg2
import pytest

from apps.datasets.pids import parse_pid
from tests.support.api import data, refusal, unique
from tests.support.bodies import dataverse_body
from tests.support.servers import REPOSITORY, wait_until

EVERYONE = {"assignee": ":authenticated-users", "role": "member"}
PRELUDE = """
import json, sys
from django.db import transaction
from apps.core.principal import OPERATOR
from apps.datasets.nodes import find_node as node
from apps.datasets.services.moving import move_dataset, move_dataverse
from apps.links.services import link_node
from apps.roles.services.assignments import grant_role
"""
FAULTS = """
from apps.groups.models import ExplicitGroup, Membership
from apps.roles.models import Assignment
from apps.tree.models import Node
groups, grants = set(ExplicitGroup.objects.values_list("identifier", flat=True)), list(Assignment.objects.all())
named = {*(one.assignee for one in grants), *Membership.objects.values_list("member", flat=True)}
print(json.dumps([
    *(f"path of {one}" for one in Node.objects.exclude(parent=None) if one.lineage != [*one.parent.lineage, one.pk]),
    *(f"deleted {name}" for name in named - groups if name.startswith("&explicit")),
    *(f"role of {one}" for one in grants if one.role.owner_id and one.role.owner_id not in one.node.lineage),
]))
"""


def python(site, code):
    command = [sys.executable, "-m", "dataverse_py", "shell", "-v0", "-c", PRELUDE + code]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=site.environment, cwd=REPOSITORY, **pipes)


@contextmanager
def uncommitted(site, *calls):
    """Another process makes the calls, and commits them when the block ends."""
    with python(site, f"with transaction.atomic(): {'; '.join(calls)}; print(flush=True); sys.stdin.read()") as process:
        assert process.stdout.readline() == "\n"
        yield
    assert process.returncode == 0


def waiters(site):
    with closing(psycopg2.connect(site.environment["DATABASE_URL"])) as connection, connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return cursor.fetchone()[0]


@pytest.mark.only_on("postgresql")
def test_unrelated_grants_moves_and_links_do_not_wait_for_each_other(live):
    admin = live.admin
    theirs, ours = ([admin.create_dataverse() for _ in range(4)] for _ in range(2))
    their_dataset, dataset = admin.create_dataset(theirs[0]), admin.create_dataset(ours[0])
    file, user = admin.add_file(dataset), admin.create_user()
    with uncommitted(
        live,
        f"grant_role(OPERATOR, node('{theirs[0]}'), **{EVERYONE})",
        f"link_node(OPERATOR, node('{theirs[0]}'), node('{theirs[1]}'))",
        f"move_dataset(OPERATOR, node('{their_dataset}'), node('{theirs[1]}'))",
        f"move_dataverse(OPERATOR, node('{theirs[2]}'), node('{theirs[3]}'))",
    ):
        data(admin.post(f"dataverses/{ours[0]}/assignments", json=EVERYONE))
        data(admin.post(f"datasets/{dataset}/assignments", json=EVERYONE))
        data(admin.put(f"access/datafile/{file}/grantAccess/{user.identifier}"))
        member = {"id": ours[0], "username": user.identifier[1:], "role": "editor"}
        admin.post("3/action/organization_member_create", json=member).raise_for_status()
        data(admin.put(f"dataverses/{ours[0]}/link/{ours[1]}"))
        data(admin.post(f"datasets/{dataset}/move/{ours[1]}"))
        data(admin.post(f"dataverses/{ours[2]}/move/{ours[3]}"))
        admin.create_dataset("root")


@pytest.mark.only_on("postgresql")
def test_what_waits_for_a_move_is_judged_by_the_new_place(live):
    admin, role = live.admin, unique("role")
    old, new = admin.create_dataverse(), admin.create_dataverse()
    moving = admin.create_dataverse(old)
    inner, below_new = admin.create_dataverse(moving), admin.create_dataverse(new)
    dataset = admin.create_dataset(inner)
    definition = {"alias": role, "name": role, "permissions": ["ViewUnpublishedDataset"]}
    admin.post(f"dataverses/{old}/roles", json=definition).raise_for_status()

    with ThreadPoolExecutor(3) as pool:
        with uncommitted(live, f"move_dataverse(OPERATOR, node('{moving}'), node('{below_new}'))"):
            cycle = pool.submit(admin.post, f"dataverses/{new}/move/{inner}")
            granted = pool.submit(admin.post, f"datasets/{dataset}/assignments", json=EVERYONE | {"role": role})
            created = pool.submit(admin.create_dataset, inner)
            wait_until(lambda: waiters(live) == 3, "all three to wait")
        assert "into a dataverse that it holds" in refusal(cycle.result(), 403)
        assert role in refusal(granted.result(), 400)
        assert below_new in admin.get(f"datasets/{created.result()}?returnOwners=true").text


def calls(api, chance, top, aliases, datasets, files):
    def alias():
        return chance.choice(aliases)

    def group():
        return chance.choice("ab")

    def grant():
        return {"assignee": chance.choice([f"&explicit/{top}-{group()}", ":guest"]), "role": f"of{alias()}"}

    def organization_of(dataset):
        return {"id": parse_pid(api.pid(dataset)).slug, "organization_id": alias()}

    return [
        lambda: api.post(f"dataverses/{alias()}/move/{chance.choice([top, *aliases])}?forceMove=true"),
        lambda: api.post(f"dataverses/{alias()}/move/{alias()}?forceMove=true"),
        lambda: api.post(f"datasets/{chance.choice(datasets)}/move/{alias()}?forceMove=true"),
        lambda: api.post("3/action/package_owner_org_update", json=organization_of(chance.choice(datasets))),
        lambda: api.post(f"dataverses/{alias()}/assignments", json=grant()),
        lambda: api.post(f"datasets/{chance.choice(datasets)}/assignments", json=grant()),
        lambda: api.put(f"access/datafile/{chance.choice(files)}/grantAccess/{grant()['assignee']}"),
        lambda: api.put(f"dataverses/{alias()}/link/{alias()}"),
        lambda: api.put(f"datasets/{chance.choice(datasets)}/link/{alias()}"),
        lambda: api.post(f"dataverses/{top}/groups", json={"aliasInOwner": group(), "displayName": "A group"}),
        lambda: api.put(f"dataverses/{top}/groups/{group()}/roleAssignees/&explicit/{top}-{group()}"),
        lambda: api.delete(f"dataverses/{top}/groups/{group()}"),
        lambda: api.post(f"dataverses/{alias()}", json=dataverse_body(unique("new"))),
    ]


def test_parallel_grants_moves_and_links_leave_no_cycle_stale_path_or_stray_grant(live):
    admin, barrier = live.admin, Barrier(8)
    top = data(admin.get(f"dataverses/{admin.create_dataverse()}"))["id"]
    aliases = [admin.create_dataverse(top) for _ in range(4)]
    for alias in aliases:
        role = {"alias": f"of{alias}", "name": alias, "permissions": ["ViewUnpublishedDataset"]}
        admin.post(f"dataverses/{alias}/roles", json=role).raise_for_status()
    datasets = [admin.create_dataset(alias) for alias in aliases[:2]]
    files = [admin.add_file(dataset) for dataset in datasets]

    def client(number):
        with admin.using(live.token) as api:
            chance = random.Random(number)
            own = calls(api, chance, top, aliases, datasets, files) * 4
            barrier.wait(90)
            return [call() for call in chance.sample(own, len(own))]

    with ThreadPoolExecutor(8) as pool:
        answers = [answer for own in pool.map(client, range(8)) for answer in own]

    assert [(answer.request, answer.text) for answer in answers if answer.is_server_error] == []
    for kind in ("/move/", "owner_org_update", "/assignments", "/grantAccess/", "/link/", "/groups/"):
        assert any(answer.is_success and kind in answer.request.url.path for answer in answers), kind
    with python(live, FAULTS) as process:
        assert json.loads(process.stdout.read()) == []
