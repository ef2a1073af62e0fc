"""Every route that can give a file's bytes or variables, tried on each kind of closed file by each outsider."""

import pytest

from apps.native_api.resources.downloads import DownloadView
from apps.native_api.urls import urlpatterns
from apps.operations.queue import run_next_task
from tests.support.api import data
from tests.support.files import deaccession, describe, embargo, replace_file

SECRET = b"secret_level"  # a variable's name
# Zips are not compressed, so whatever gives the bytes shows them as they are.
BY_FILE = {
    "access/datafile/<file>": [
        f"GET access/datafile/{{file}}?{query}" for query in ("", "format=original", "format=tab", "vars=secret_level")
    ],
    "access/datafile/<file>/metadata": ["GET access/datafile/{file}/metadata"],
    "access/datafile/<file>/metadata/ddi": ["GET access/datafile/{file}/metadata/ddi"],
    "access/datafile/<file>/metadata/preprocessed": ["GET access/datafile/{file}/metadata/preprocessed"],
    "access/datafile/bundle/<file>": ["GET access/datafile/bundle/{file}"],
    "files/<file>/dataTables": ["GET files/{file}/dataTables"],
    "access/datafiles/<files>": ["GET access/datafiles/{file}", "GET access/datafiles/{open},{file}"],
    "access/datafiles": ["POST access/datafiles"],
}
CALLS = BY_FILE | {
    "datasets/export": [
        f"GET datasets/export?exporter=ddi&persistentId={{pid}}&version={version}" for version in ("2.0", ":latest")
    ],
    "access/dataset/<dataset>": ["GET access/dataset/{dataset}", "GET access/dataset/:persistentId?persistentId={pid}"],
    "access/dataset/<dataset>/versions/<version>": [
        f"GET access/dataset/{{dataset}}/versions/{version}?includeDeaccessioned=true"
        for version in ("1.0", "2.0", "3.0", ":draft", ":latest", ":latest-published")
    ],
}
# Who, of those who may not edit the dataset, gets the file. The private URL is that of a later draft.
OPEN_TO = {
    "restricted": {"granted", "private URL"},
    "restricted since an open release": {"granted", "private URL"},
    "restricted since an open release, in a version that was withdrawn": {"granted", "private URL"},
    "restricted, but opened in the draft": {"granted", "private URL"},
    "embargoed": {"private URL"},
    "draft only": {"private URL"},
    "deaccessioned": {"private URL"},
    "removed, then deaccessioned": set(),
    "restricted, then removed": {"granted"},
    "restricted, then replaced": {"granted"},
}


def close(admin, dataset, kind, request_access):
    """Gives the id of a file in that state."""
    file = admin.add_file(dataset, "levels.csv", SECRET + b",pier\n4.2,1\n")
    while run_next_task("test"):
        pass
    if kind == "draft only":
        return file
    if "open release" in kind:
        admin.publish(dataset)
    describe(admin, file, restrict=True)
    number = admin.publish(dataset)["versionNumber"]
    request_access(file)
    if "restricted" not in kind:  # it was restricted only so that it could be asked for
        describe(admin, file, restrict=False)
        admin.publish(dataset, "minor")
    if "opened" in kind:
        describe(admin, file, restrict=False)
    if "withdrawn" in kind:
        data(deaccession(admin, dataset, f"{number}.0"))
    if kind == "embargoed":
        data(embargo(admin, dataset, [file]))
    if "removed" in kind or "replaced" in kind:
        data(admin.delete(f"files/{file}")) if "removed" in kind else replace_file(admin, file)
        admin.publish(dataset)
    if "deaccessioned" in kind:
        for minor in (0, 1):
            data(deaccession(admin, dataset, f"{number}.{minor}"))
    return file


@pytest.mark.parametrize("kind", OPEN_TO)
def test_no_route_gives_a_closed_file_to_someone_without_access(admin, guest, stranger, dataset, kind):
    requester, granted, elsewhere = admin.create_user(), admin.create_user(), admin.create_dataset()
    names = {"dataset": dataset, "pid": admin.pid(dataset), "open": admin.add_file(dataset)}
    admin.publish(dataset)
    file = close(admin, dataset, kind, lambda file: data(requester.put(f"access/datafile/{file}/requestAccess")))
    data(admin.put(f"access/datafile/{file}/grantAccess/{granted.identifier}"))
    admin.edit(dataset)
    callers = {"guest": guest, "stranger": stranger, "requester": requester, "granted": granted, "editor": admin}
    for who, of in [("private URL", dataset), ("another private URL", elsewhere)]:
        callers[who] = guest.using(data(admin.post(f"datasets/{of}/privateUrl"))["token"])

    for who, client in callers.items():
        allowed, giving = who in OPEN_TO[kind] | {"editor"}, set()
        for route, calls in CALLS.items():
            for call in calls:
                method, path = call.format(file=file, **names).split()
                response = client.request(method, path, content=f"{names['open']},{file}" if method == "POST" else None)
                assert response.status_code in (200, 401, 403, 404), (who, call)
                giving |= {route} if SECRET in response.content else set()
        assert giving >= set(BY_FILE) if allowed else giving == set(), (who, giving)
        for method, headers, status in [
            ("HEAD", {}, 200),
            ("GET", {"Range": "bytes=0-3"}, 206),
            ("GET", {"If-None-Match": "*"}, 304),
        ]:
            response = client.request(method, f"access/datafile/{file}", headers=headers)
            assert response.status_code == (status if allowed else 403), (who, method, headers)


def test_every_route_that_gives_bytes_is_tried():
    views = {str(route.pattern): getattr(route.callback, "cls", object) for route in urlpatterns}
    downloads = {pattern for pattern, view in views.items() if issubclass(view, DownloadView)}
    assert downloads | {"datasets/export"} == set(CALLS)
