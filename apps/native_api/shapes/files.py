from contextlib import nullcontext
from datetime import date
from typing import Any, NotRequired, TypedDict

from django.http import HttpResponseBase
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.batches import ROWS, long_job
from apps.core.errors import NotFound
from apps.core.text import parse_boolean
from apps.files.details import FileDetails
from apps.files.models import FileEntry
from apps.files.services.adding import Added
from apps.native_api.protocol.bodies import Body, Names, conform, optional_text
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import BINARY
from apps.native_api.protocol.parameters import flag, id_in_path
from exporters.dataverse_json import Json, file_json, present

DESCRIPTION = {
    "type": "string",
    "description": "JSON with any of label, directoryLabel, description, categories, restrict and tabIngest.",
}
JSON_DATA = {"multipart/form-data": {"type": "object", "properties": {"jsonData": DESCRIPTION}}}
UPLOAD = {
    "multipart/form-data": {
        "type": "object",
        "properties": {"file": BINARY, "jsonData": DESCRIPTION},
        "description": "After a direct upload, send no file, and give storageIdentifier and fileName in jsonData.",
    }
}
UNZIP = flag("unzip", "Whether a zip is unpacked, as it is by default. jsonData can say so too.", default=True)


def file_reference(given: str) -> int:
    if given == ":persistentId":
        raise NotFound("Files have no persistent identifiers here. Use the file's id.")
    return id_in_path(given, "file")


class FileBody(Body):
    directoryLabel = optional_text(source="directory")
    description = optional_text(max_length=100_000)
    categories = Names(required=False, max_length=100)
    restrict = serializers.BooleanField(source="restricted", required=False)
    tabIngest = serializers.BooleanField(source="tab_ingest", required=False)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"label": optional_text()}  # a serializer has a `label` of its own


def file_details(json_data: Any) -> FileDetails:
    if isinstance(json_data, dict) and "restrict" not in json_data:  # what a GET gave can be sent back
        json_data = json_data | {"restrict": json_data.get("restricted")}
    return FileDetails(**conform(json_data, FileBody()))


def wants_unzip(request: Request, json_data: Json) -> bool:
    said = json_data.get("unzip")
    return UNZIP(request) and (said is None or parse_boolean(said, what="unzip"))


def entry_json(entry: FileEntry) -> Json:
    return present(
        {
            "label": entry.label,
            "directoryLabel": entry.directory or None,
            "description": entry.description,
            "restricted": entry.restricted,
            "categories": entry.categories or None,
            "id": entry.pk,
        }
    )


def added_response(added: Added) -> HttpResponseBase:
    with long_job() if len(added.files) > ROWS else nullcontext():
        files = [file_json(file, added.draft_id) for file in added.files]
    if not added.same_content_as:
        return ok({"files": files})
    warning = f"This file has the same content as {', '.join(added.same_content_as)} that is in the dataset."
    return ok({"files": files}, message={"message": warning})


class ChecksumJson(TypedDict):
    type: str
    value: str


class DataFileJson(TypedDict):
    id: int
    filename: str
    contentType: str
    filesize: int
    md5: str
    checksum: ChecksumJson
    tabularData: bool
    creationDate: date
    publicationDate: NotRequired[date]


class FileJson(TypedDict):
    label: str
    directoryLabel: NotRequired[str]
    description: str
    categories: NotRequired[list[str]]
    restricted: bool
    datasetVersionId: int
    dataFile: DataFileJson


class FilesJson(TypedDict):
    files: list[FileJson]
