from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NotRequired, TypedDict
from urllib.parse import urlencode

from rest_framework import serializers
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid, TooLarge, quoted
from apps.core.text import parse_boolean
from apps.files.services.direct_adding import DirectUpload, Registered
from apps.files.services.upload_tickets import UploadUrls
from apps.files.verifying import ALGORITHMS, Checksum
from apps.native_api.protocol.bodies import Body, conform, optional_text
from apps.native_api.shapes.files import FileJson, file_details
from exporters.dataverse_json import Json, file_json

_LIST = {
    "type": "string",
    "description": "A JSON array. Each item has storageIdentifier and fileName, and any of mimeType, md5Hash or "
    "checksum, directoryLabel, description, categories and restrict. In replaceFiles it has fileToReplaceId too.",
}
UPLOAD_LIST = {"multipart/form-data": {"type": "object", "properties": {"jsonData": _LIST}, "required": ["jsonData"]}}
ETAGS = {"application/json": {"type": "object", "additionalProperties": {"type": "string"}}}


class ChecksumBody(Body):
    def get_fields(self) -> dict[str, Any]:
        return {"@type": serializers.CharField(), "@value": serializers.CharField(max_length=128)}


class DirectBody(Body):
    storageIdentifier = serializers.CharField(max_length=300)
    fileName = optional_text()
    mimeType = optional_text(max_length=255)
    md5Hash = optional_text(max_length=128)
    checksum = ChecksumBody(required=False)
    fileToReplaceId = serializers.IntegerField(required=False, min_value=0, max_value=2**63 - 1)


def names_direct_upload(files: Sequence[object], json_data: Any) -> bool:
    """With a file beside it, a storageIdentifier is only part of a GET's answer that was sent back."""
    return not files and isinstance(json_data, dict) and "storageIdentifier" in json_data


def one_direct_upload(request: Request, json_data: Json, *, replaces: int | None = None) -> DirectUpload:
    for said in (request.query_params.get("unzip"), json_data.get("unzip")):
        if said and parse_boolean(said, what="unzip"):
            raise Invalid("A zip that was uploaded directly is not unpacked. Send it as the part 'file' instead.")
    upload = _direct_upload(json_data)
    if upload.replaces not in (None, replaces):
        raise Invalid(f"To replace file {upload.replaces}, call its own `replace`, or `replaceFiles`.")
    return replace(upload, replaces=replaces)


def direct_uploads(json_data: Any, *, replacing: bool) -> list[DirectUpload]:
    if not isinstance(json_data, list) or not json_data:
        raise Invalid("jsonData must be an array with an object for each uploaded file.")
    if len(json_data) > limits.LIST_ITEMS:
        raise TooLarge(f"A list holds at most {limits.LIST_ITEMS:,} files.")
    uploads = []
    for number, item in enumerate(json_data, 1):
        try:
            uploads.append(upload := _direct_upload(item))
            if (upload.replaces is not None) != replacing:
                raise Invalid("fileToReplaceId is needed in replaceFiles, and cannot be given in addFiles.")
        except Invalid as error:
            raise Invalid(f"File {number} in jsonData:", *error.problems) from None
    return uploads


def _direct_upload(item: Any) -> DirectUpload:
    given, details = conform(item, DirectBody()), file_details(item)
    if not (label := details.label or given.get("fileName")):
        raise Invalid("Give the file's name as fileName.")
    return DirectUpload(
        identifier=given["storageIdentifier"],
        details=replace(details, label=label),
        declared_type=given.get("mimeType", ""),
        checksum=_checksum(given),
        replaces=given.get("fileToReplaceId"),
    )


def _checksum(given: Json) -> Checksum | None:
    md5 = Checksum("MD5", given["md5Hash"].lower()) if given.get("md5Hash") else None
    if "checksum" not in given:
        return md5
    said = given["checksum"]["@type"]
    name = next((name for name, short in ALGORITHMS.items() if short == said.lower().replace("-", "")), None)
    if name is None:
        raise Invalid(f"The checksum type {quoted(said)} is not one of {', '.join(ALGORITHMS)}.")
    checksum = Checksum(name, given["checksum"]["@value"].lower())
    if md5 not in (None, checksum):
        raise Invalid("Give either md5Hash or checksum, not both.")
    return checksum


class TicketJson(TypedDict):
    url: NotRequired[str]
    urls: NotRequired[dict[str, str]]
    abort: NotRequired[str]
    complete: NotRequired[str]
    partSize: int
    storageIdentifier: str


def ticket_json(ticket: UploadUrls) -> TicketJson:
    shown: TicketJson = {"partSize": ticket.part_size, "storageIdentifier": ticket.identifier}
    if len(ticket.urls) == 1:
        shown["url"] = ticket.urls[0]
    else:
        shown["urls"] = {str(number): url for number, url in enumerate(ticket.urls, 1)}
        query = urlencode({"storageidentifier": ticket.identifier})
        shown["abort"] = shown["complete"] = f"/api/datasets/mpupload?{query}"
    return shown


class OutcomeJson(TypedDict):
    storageIdentifier: str
    successMessage: NotRequired[str]
    errorMessage: NotRequired[str]
    fileDetails: FileJson


class OutcomesJson(TypedDict):
    Files: list[OutcomeJson]
    Result: dict[str, int]


def outcomes_json(sent: Sequence[Json], uploads: Sequence[DirectUpload], registered: Registered, verb: str) -> Json:
    def outcomes() -> Iterator[Json]:
        files = iter(registered.added.files)
        for item, upload in zip(sent, uploads, strict=True):
            outcome: Json = {"storageIdentifier": upload.identifier}
            if upload.identifier in registered.unchanged:
                message = f"File {upload.replaces} was left as it is: the replacement has duplicate content."
                yield outcome | {"errorMessage": message, "fileDetails": item}
            else:
                message = f"{verb.capitalize()} successfully {'to' if verb == 'added' else 'in'} the dataset"
                details = file_json(next(files), registered.added.draft_id)
                yield outcome | {"successMessage": message, "fileDetails": details}

    done = len(registered.added.files)
    result = {"Total number of files": len(uploads), f"Number of files successfully {verb}": done}
    return {"Files": list(outcomes()), "Result": result}
