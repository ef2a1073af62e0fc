import json

import pytest

from apps.core import limits
from tests.support.api import data, refusal
from tests.support.bodies import dataset_body, dataverse_body

NAME = "Université – côte"
BODY = json.dumps(dataverse_body("lab", name=NAME), ensure_ascii=False)
JSON_ROUTES = [
    "POST dataverses",
    "POST dataverses/root",
    "POST dataverses/root/datasets",
    "POST dataverses/root/facets",
    "POST dataverses/root/metadatablocks",
    "PUT dataverses/root/metadatablocks/isRoot",
    "PUT datasets/{}/versions/:draft",
    "POST builtin-users",
]


def create(client, content, content_type=None, **options):
    headers = {"Content-Type": content_type} if content_type else {}
    return client.post("dataverses/root", content=content, headers=headers, **options)


@pytest.mark.parametrize(
    "content_type",
    [
        None,
        "application/json",
        "text/plain",
        "application/x-www-form-urlencoded",
        "multipart/form-data",
        "application/json; charset=ISO-8859-1",
        "application/json; charset=unheard-of",
        "application/json; charset*=unheard-of''%41",
        "application/json; charset*=utf-8''%00",
        "application/json; charset*=idna''%FF",
        ";;=",
    ],
)
def test_json_is_read_under_any_content_type(admin, content_type):
    assert data(create(admin, BODY.encode(), content_type), 201)["name"] == NAME


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_unicode_encoding_is_recognised(admin, encoding):
    assert data(create(admin, BODY.encode(encoding)), 201)["name"] == NAME


def test_a_code_page_counts_only_when_declared(admin):
    assert "not valid UTF-8: line 1 has the byte 0xE9" in refusal(create(admin, BODY.encode("cp1252")), 400)
    assert data(create(admin, BODY.encode("cp1252"), "application/json; charset=windows-1252"), 201)["name"] == NAME


@pytest.mark.parametrize("charset", ["utf-16", "utf-32", "windows-1252", "cp037", "hex", "idna"])
def test_the_charset_of_the_body_does_not_apply_to_the_query(admin, guest, charset):
    headers = {"Content-Type": f"application/json; charset={charset}"}
    response = guest.get("dataverses/root/contents", params={"key": admin.token, "limit": "é"}, headers=headers)
    assert "not 'é'" in refusal(response, 400)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" ", "is empty"),
        (b'{\n"alias": }', "line 2"),
        (b'{"name": "a\\u0000b"}', "NUL"),
        (b'{"a\\u0000b": 1}', "NUL"),
        (b'{"name": "a\0b"}', "NUL"),
        (b'{"name": "\\ud800"}', "surrogate"),
        (b"[" * (limits.JSON_DEPTH + 2) + b"]" * (limits.JSON_DEPTH + 2), "levels deep"),
        (b"[" * 5000, "Error parsing Json"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_json_is_refused_with_its_cause(admin, content, cause):
    assert cause in refusal(create(admin, content), 400)


@pytest.mark.parametrize("route", JSON_ROUTES)
def test_json_of_the_wrong_shape_is_refused_on_every_route(admin, route):
    method, path = route.format(admin.create_dataset()).split()
    for content in ["", "null", "7", '"text"', "[[]]", "[null]", "{}", '{"datasetVersion": []}']:
        assert refusal(admin.request(method, path, content=content), 400)


def test_nulls_and_unknown_keys_are_ignored(admin):
    body = dataverse_body("lab", affiliation=None, dataverseType=None, colour="blue")
    created = data(admin.post("dataverses/root", json=body), 201)
    assert created["dataverseType"] == "UNCATEGORIZED"
    assert None not in created.values()


def test_a_body_is_taken_up_to_its_limit(admin):
    full = BODY.encode().ljust(limits.BODY_BYTES)
    assert f"{limits.BODY_BYTES:,} bytes" in refusal(create(admin, full + b" "), 413)
    assert data(create(admin, full), 201)["name"] == NAME


def test_lists_and_objects_are_counted_but_brackets_in_texts_are_not(admin):
    response = admin.post("dataverses/root", json=dataverse_body("lab", more=[[]] * limits.JSON_CONTAINERS))
    assert f"{limits.JSON_CONTAINERS:,} lists and objects" in refusal(response, 413)
    data(admin.post("dataverses/root", json=dataverse_body("lab", more='\\"[' * limits.JSON_CONTAINERS)), 201)


@pytest.mark.parametrize("value", ["[", 1])
def test_values_are_counted_but_commas_in_texts_are_not(admin, value):
    response = admin.post("dataverses/root", json=dataverse_body("lab", more=[value] * limits.JSON_VALUES))
    assert f"{limits.JSON_VALUES:,} keys and values" in refusal(response, 413)
    nearly = [value] * (limits.JSON_VALUES - 20) + ['",' * 100]
    data(admin.post("dataverses/root", json=dataverse_body("lab", more=nearly)), 201)


def test_a_list_has_a_limit(admin):
    response = admin.post("dataverses/root/facets", json=["subject"] * (limits.LIST_ITEMS + 1))
    assert f"{limits.LIST_ITEMS:,} items" in refusal(response, 413)


def test_huge_input_is_not_echoed(admin):
    assert len(refusal(admin.post("dataverses/root/datasets", json=dataset_body(subject=["x" * 10**5])), 400)) < 1000
