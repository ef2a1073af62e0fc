from datetime import date
from typing import Any, NotRequired, TypedDict

from rest_framework import serializers

from apps.files.services.adding import FileDetails
from apps.native_api.protocol.bodies import Body, Names, conform, optional_text
from apps.native_api.protocol.openapi import BINARY

UPLOAD = {
    "multipart/form-data": {
        "type": "object",
        "properties": {
            "file": BINARY,
            "jsonData": {
                "type": "string",
                "description": "JSON with any of label, directoryLabel, description, categories and restrict.",
            },
        },
        "required": ["file"],
    }
}


class FileBody(Body):
    directoryLabel = optional_text(source="directory")
    description = optional_text(max_length=100_000)
    categories = Names(required=False, max_length=100)
    restrict = serializers.BooleanField(source="restricted", required=False)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"label": optional_text()}  # a serializer has a `label` of its own


def file_details(json_data: Any) -> FileDetails:
    given = conform(json_data, FileBody())
    return FileDetails(**given | {"categories": tuple(dict.fromkeys(given.get("categories", ())))})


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
