"""Input past the limits, each with the figure that its refusal must name. Bodies are made before the clock starts."""

import json
from dataclasses import dataclass, field
from typing import Any

from apps.core import limits
from tests.support.bodies import dataset_body
from tests.support.files import zip_of
from tests.support.pictures import picture

JSON = {"Content-Type": "application/json"}
DOORS = {"Native": "dataverses/root/datasets", "CKAN": "3/action/package_create", "udata": "1/datasets/"}
UPLOAD_BYTES = 2**20  # as the site is set for the run


@dataclass(frozen=True)
class Excess:
    what: str
    limit: int
    method: str
    path: str
    request: dict[str, Any] = field(default_factory=dict)


def excesses(dataset, package):
    yield from _bodies()
    yield from _uploads(dataset, package)
    yield from _queries(dataset)


def _posted(what, limit, path, body, method="POST"):
    content = body if isinstance(body, bytes) else json.dumps(body, separators=(",", ":")).encode()
    return Excess(what, limit, method, path, {"content": content, "headers": JSON})


def _bodies():
    half = limits.BODY_BYTES // 2 - 100
    for door, path in DOORS.items():
        yield _posted(f"a body's size, {door}", limits.BODY_BYTES, path, b" " * (limits.BODY_BYTES + 1))
        yield _posted(f"a body ten times too large, {door}", limits.BODY_BYTES, path, b" " * (10 * limits.BODY_BYTES))
        yield _posted(f"JSON nesting, {door}", limits.JSON_DEPTH, path, b"[" * 40 + b"]" * 40)
        yield _posted(f"a body of brackets, {door}", limits.JSON_CONTAINERS, path, b"[" * half + b"]" * half)
        yield _posted(f"a body of empty lists, {door}", limits.JSON_CONTAINERS, path, {"extras": [[]] * (half // 2)})
        yield _posted(f"a body of short texts, {door}", limits.JSON_VALUES, path, {"extras": ["a"] * (half // 2)})
        yield _posted(f"a body of digits, {door}", limits.JSON_VALUES, path, {"extras": [1] * half})
    for count in (limits.METADATA_VALUES + 1, limits.JSON_VALUES - 100):
        body = dataset_body(alternativeTitle=["a, b"] * count)
        yield _posted(f"{count:,} metadata values", limits.METADATA_VALUES, DOORS["Native"], body)
    many = range(limits.LIST_ITEMS + 1)
    package = {"name": "many", "resources": [{"url": f"https://example.org/{n}"} for n in many]}
    yield _posted("a package's resources", limits.LIST_ITEMS, DOORS["CKAN"], package)
    tagged = {"title": "Many", "description": "Tags.", "tags": [f"tag{n}" for n in many]}
    yield _posted("a udata dataset's tags", limits.LIST_ITEMS, DOORS["udata"], tagged)
    yield _posted("a setting", limits.SETTING_CHARACTERS, "admin/settings/:Long", b"a" * half, "PUT")
    rows = b"#metadataBlock\tname\tdataverseAlias\tdisplayName\n" + b"\ta\t\tA\n" * (half // 6)
    yield _posted("a block file's rows", limits.BLOCK_FILE_ROWS, "admin/datasetfield/load", rows)


def _uploads(dataset, package):
    add, large = f"datasets/{dataset}/add", {"files": {"file": ("a.bin", bytes(100 * UPLOAD_BYTES))}}
    yield Excess("an upload, Native", UPLOAD_BYTES, "POST", add, large)
    yield Excess("an upload, udata", UPLOAD_BYTES, "POST", f"1/datasets/{package}/upload/", large)
    resource = {"files": {"upload": large["files"]["file"]}, "data": {"package_id": package}}
    yield Excess("an upload, CKAN", UPLOAD_BYTES, "POST", "3/action/resource_create", resource)
    members = zip_of({str(number): b"" for number in range(limits.ZIP_MEMBERS + 1)})
    yield Excess("a zip's members", limits.ZIP_MEMBERS, "POST", add, {"files": {"file": ("a.zip", members)}})
    bomb = zip_of({f"{number}.bin": bytes(UPLOAD_BYTES) for number in range(600)})
    yield Excess("a zip's expansion", limits.ZIP_RATIO_FROM_BYTES, "POST", add, {"files": {"file": ("a.zip", bomb)}})
    logo = {"files": {"image_upload": ("a.png", picture(size=(12_000, 12_000), mode="1"))}, "data": {"name": "wide"}}
    yield Excess("a picture's pixels", limits.PICTURE_PIXELS, "POST", "3/action/organization_create", logo)


def _queries(dataset):
    def asked(what, limit, path, /, **parameters):
        return Excess(what, limit, "GET", path, {"params": parameters})

    yield asked("a page of files", limits.PAGE_SIZE, f"datasets/{dataset}/versions/:draft/files", limit=10**6)
    yield asked("a page of hits", limits.SEARCH_PAGE, "search", q="*", per_page=10**6)
    yield asked("a page in udata", limits.UDATA_PAGE, "1/datasets/", page_size=10**6)
    deep = limits.QUERY_DEPTH * 10
    for door, path in {"Native": "search", "CKAN": "3/action/package_search"}.items():
        yield asked(f"a query's length, {door}", limits.QUERY_CHARACTERS, path, q="a" * (limits.QUERY_CHARACTERS + 1))
        yield asked(f"a query's words, {door}", limits.QUERY_CLAUSES, path, q="ab " * 1000)
        yield asked(f"a query's wildcards, {door}", limits.QUERY_WILDCARDS, path, q="a* " * 200)
        yield asked(f"a query's nesting, {door}", limits.QUERY_DEPTH, path, q="(" * deep + "a" + ")" * deep)
    yield asked("a search's filters", limits.QUERY_FILTERS, "search", q="*", fq=["title:a"] * 200)
    request = {"content": b"verb=" + b"a" * 10**6, "headers": {"Content-Type": "application/x-www-form-urlencoded"}}
    yield Excess("an OAI-PMH request", limits.OAI_REQUEST_BYTES, "POST", "../oai", request)
