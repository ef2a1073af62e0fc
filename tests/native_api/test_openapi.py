import re

import pytest
from django.core.management import call_command
from django.urls import get_resolver

from apps.native_api.protocol.views import NativeView


def routes(patterns, prefix="/"):
    for pattern in patterns:
        path = prefix + str(pattern.pattern)
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, path)
        elif issubclass(view := getattr(pattern.callback, "cls", object), NativeView) and view.schema is not None:
            methods = [method for method in ("get", "post", "put", "patch", "delete") if hasattr(view, method)]
            yield from ((re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", path), method) for method in methods)


@pytest.fixture
def operations(guest):
    paths = guest.get("openapi", headers={"Accept": "application/json"}).json()["paths"]
    return {(path, method): operation for path, methods in paths.items() for method, operation in methods.items()}


def test_the_schema_is_valid_and_made_without_warnings(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert (tmp_path / "schema.yaml").read_text().startswith("openapi: 3")


def test_every_route_is_described(operations):
    served = set(routes(get_resolver().url_patterns))
    assert ("/api/datasets/{dataset}/add", "post") in served
    assert served - {route for route, operation in operations.items() if operation.get("summary")} == set()


def test_every_answer_with_a_version_documents_exclude_files(operations):
    with_version = {route for route, operation in operations.items() if "versionState" in str(operation["responses"])}
    assert ("/api/datasets/{dataset}/actions/:publish", "post") in with_version
    assert [route for route in with_version if "excludeFiles" not in str(operations[route]["parameters"])] == []


def test_the_browsable_page_needs_only_this_server(guest):
    page = guest.get("docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert "/api/openapi" in page
    assert any(asset.endswith(".js") for asset in assets)
    assert [asset for asset in assets if not asset.startswith("/static/")] == []
    assert {guest.get(guest.url + asset).status_code for asset in assets} == {200}
