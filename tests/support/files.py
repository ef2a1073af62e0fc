"""Zips to upload, and short views of what a dataset holds."""

import io
import warnings
import zipfile
from contextlib import contextmanager

from tests.support.api import data
from tests.support.disk import files_on_disk


def zip_of(members, method=zipfile.ZIP_DEFLATED):
    """`members` maps names to bytes, or lists such pairs."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive, warnings.catch_warnings(action="ignore"):  # of namesakes
        for name, content in members.items() if isinstance(members, dict) else members:
            archive.writestr(name, content)
    return packed.getvalue()


def unzipped(response):
    """The files in a downloaded zip, which must be as long as it was announced."""
    assert (response.status_code, response.headers["Content-Type"]) == (200, "application/zip"), response.text
    assert len(response.content) == int(response.headers["Content-Length"])
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        return {info.filename: archive.read(info) for info in archive.infolist() if not info.is_dir()}


def contents(client, dataset, version=":latest"):
    """The bytes of a version's files, by their paths."""
    found = {}
    for file in client.version(dataset, version)["files"]:
        path = "/".join(filter(None, [file.get("directoryLabel"), file["label"]]))
        found[path] = client.get(f"access/datafile/{file['dataFile']['id']}").raise_for_status().content
    return found


def replace_file(client, file, name="notes.txt", content=b"better notes\n", **json_data):
    """Returns the new file's id."""
    return data(client.upload(f"files/{file}/replace", name, content, **json_data))["files"][0]["dataFile"]["id"]


def describe(client, file, **json_data):
    client.post(f"files/{file}/metadata", json=json_data).raise_for_status()


def embargo(client, dataset, files, until="2999-01-01", **more):
    """Returns the response, whatever it is."""
    body = {"fileIds": files, "dateAvailable": until, **more}
    return client.post(f"datasets/{dataset}/files/actions/:set-embargo", json=body)


def deaccession(client, dataset, version, **more):
    """Returns the response, whatever it is."""
    body = {"deaccessionReason": "The gauge was faulty.", **more}
    return client.post(f"datasets/{dataset}/versions/{version}/deaccession", json=body)


@contextmanager
def unchanged(client, dataset):
    """Fails unless the dataset's versions and the disk come out of the block as they went in."""
    before = data(client.get(f"datasets/{dataset}/versions")), files_on_disk()
    yield
    assert (data(client.get(f"datasets/{dataset}/versions")), files_on_disk()) == before
