"""Resources in answers and in requests. A key that a CKAN client added to one is among its `extras` here."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import PurePosixPath
from typing import Any

from rest_framework import serializers

from apps.core.errors import quoted
from apps.datasets.models import Dataset
from apps.packages.extras import checked_extras
from apps.packages.resources import ResourceFields, ResourceRecord, Upload, resource_fields
from apps.udata_api.protocol.bodies import FreeObject, Shape, Text, address
from apps.udata_api.protocol.errors import BadFields
from apps.udata_api.shapes.references import time_json, uri
from exporters.dataverse_json import Json

TYPES = ("main", "documentation", "update", "api", "code", "other")
CHECKSUM_TYPES = ("sha1", "sha2", "sha256", "md5", "crc")
CHECKSUMS_BY_LENGTH = {32: "md5", 40: "sha1", 64: "sha256"}
# udata's name for each of a resource's fields that the two portals share.
FIELDS = {
    "title": "name",
    "description": "description",
    "format": "format",
    "type": "resource_type",
    "schema": "schema",
    "url": "url",
    "mime": "mimetype",
    "filesize": "size",
}
OF_AN_UPLOAD = ("url", "mime", "filesize", "checksum")  # these follow from its bytes, whatever a client says
NOT_EXTRAS = {
    *FIELDS.values(),
    *("hash", "url_type", "created", "last_modified", "mimetype_inner", "cache_url", "cache_last_updated"),
    *("id", "package_id", "position", "state", "metadata_modified", "upload", "clear_upload"),
}


class SchemaBody(Shape):
    name = Text(350)
    url = Text(2000, validators=[address])
    version = Text(100)

    def validate(self, attrs: Json) -> Json:
        return {name: text for name, text in attrs.items() if text}


class ChecksumBody(Shape):
    type = serializers.ChoiceField(CHECKSUM_TYPES, default="sha1")
    value = serializers.CharField(max_length=200)


class ResourceBody(Shape):
    title = serializers.CharField(max_length=1000)
    url = serializers.CharField(max_length=8000, validators=[address])
    filetype = serializers.ChoiceField(["file", "remote"], required=False)
    description = Text(100_000, trim_whitespace=False)
    type = serializers.ChoiceField(TYPES, required=False)
    format = Text(100)
    mime = Text(255)
    filesize = serializers.IntegerField(min_value=0, max_value=2**63 - 1, required=False, allow_null=True)
    checksum = ChecksumBody(required=False, allow_null=True)
    schema = SchemaBody(required=False, allow_null=True)
    extras = FreeObject()


def resource_json(dataset: Dataset, resource: ResourceRecord) -> Json:
    """Of a resource that was read with the annotations OF_RESOURCES."""
    fields = resource_fields(dataset, resource)
    created, modified = time_json(_time(fields["created"]) or resource.created_at), time_json(resource.updated_at)
    stored = {"type": "sha256", "value": resource.sha256} if resource.sha256 else {"type": "md5", "value": resource.md5}
    return {
        "id": str(resource.id),
        "checksum": _checksum(fields["hash"] or "") if resource.is_link else stored,
        "created_at": created,
        "description": fields.get("description") or None,
        "extras": {name: value for name, value in fields.items() if name not in NOT_EXTRAS},
        "filesize": fields.get("size"),
        "filetype": "remote" if resource.is_link else "file",
        "format": (fields["format"] or "").lower() or None,
        "harvest": None,
        "internal": {"created_at_internal": created, "last_modified_internal": modified},
        "last_modified": modified,
        "latest": uri("datasets", "r", resource.id).rstrip("/"),
        "metrics": {"views": resource.downloads},  # udata's word for a resource's downloads
        "mime": fields["mimetype"] or None,
        "preview_url": None,
        "schema": schema_json(fields.get("schema")),
        "title": fields.get("name") or resource.label,
        "type": fields["resource_type"] if fields.get("resource_type") in TYPES else "main",
        "url": fields["url"],
    }


def schema_json(schema: Any) -> Json | None:
    return {key: schema.get(key) for key in ("name", "url", "version")} if schema and isinstance(schema, dict) else None


def link_fields(changes: Json) -> ResourceFields:
    if changes.get("filetype") == "file":
        raise BadFields({"filetype": ["This route takes only remote resources. Send a file to upload/."]})
    return changed_fields({}, changes)


def upload_fields(upload: Upload) -> ResourceFields:
    """As in udata, a file gives its resource its title and its format."""
    return {"name": upload.name, "format": PurePosixPath(upload.name).suffix[1:].upper()}


def changed_fields(held: ResourceFields, changes: Json) -> ResourceFields:
    fields = held | {FIELDS[name]: value for name, value in changes.items() if name in FIELDS}
    if "checksum" in changes:
        fields["hash"] = "{type}:{value}".format_map(changes["checksum"]) if changes["checksum"] else ""
    if "extras" in changes:
        if reserved := NOT_EXTRAS & changes["extras"].keys():
            raise BadFields({"extras": [f"The key {quoted(min(reserved))} is the name of a resource's own field."]})
        fields = {name: fields[name] for name in fields if name in NOT_EXTRAS} | checked_extras(changes["extras"])
    return fields


def _checksum(said: str) -> Json | None:
    kind, _, value = said.partition(":")
    if kind in CHECKSUM_TYPES:
        return {"type": kind, "value": value}
    return {"type": CHECKSUMS_BY_LENGTH[len(said)], "value": said} if len(said) in CHECKSUMS_BY_LENGTH else None


def _time(said: str | None) -> datetime | None:
    with suppress(ValueError):
        read = datetime.fromisoformat(said or "")
        return read if read.tzinfo else read.replace(tzinfo=UTC)
    return None
