"""Packages and resources in requests. What the server sets is ignored, so that what was read can be written back."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

from apps.ckan_api.protocol.inputs import (
    MISSING,
    Input,
    as_objects,
    as_text,
    choice,
    flag,
    number,
    objects,
    read_inputs,
    text,
)
from apps.core import limits
from apps.core.errors import Invalid, InvalidFields, quoted
from apps.core.text import as_uuid
from apps.datasets.models import Standing
from apps.files.staging import StagedFile
from apps.metadatablocks.value_types import is_email
from apps.packages.extras import as_extra_text
from apps.packages.fields import PackageFields
from apps.packages.resources import ResourceDetails, Upload
from exporters.dataverse_json import Json


def identifier(description: str) -> Input:
    def read(value: Any) -> UUID:
        found = as_uuid(as_text(value))
        if found is None:
            raise Invalid("Invalid id provided")
        return found

    return Input("uuid", description, read)


def _checked(description: str, passes: Any, problem: str) -> Input:
    def read(value: Any) -> str:
        if as_text(value).strip() and not passes(as_text(value).strip()):
            raise Invalid(problem)
        return as_text(value)

    return Input("string", description, read)


def _is_time(given: str) -> bool:
    try:
        datetime.fromisoformat(given)
    except ValueError:
        return False
    return True


def _email(description: str) -> Input:
    return _checked(description, is_email, "Must be an email address")


def _time(description: str) -> Input:
    return _checked(f"{description}, in ISO form.", _is_time, "Date format incorrect")


def _tags(value: Any) -> list[Json]:
    tags = {}
    for tag in as_objects(value):
        name = as_text(tag.get("name") or "")
        if not name.strip() or len(name) > limits.TAG_CHARACTERS:
            raise Invalid(f"A tag needs a name of at most {limits.TAG_CHARACTERS} characters, not {quoted(name)}")
        vocabulary = {"vocabulary_id": as_text(tag["vocabulary_id"])} if tag.get("vocabulary_id") else {}
        tags[name, vocabulary.get("vocabulary_id")] = {"name": name, **vocabulary}
    return list(tags.values())


def _groups(value: Any) -> list[tuple[str, ...]]:
    groups = [tuple(as_text(group[key]) for key in ("id", "name") if group.get(key)) for group in as_objects(value)]
    if not all(groups):
        raise Invalid("A group needs an id or a name")
    return list(dict.fromkeys(groups))


def read_extras(value: Any) -> list[Json]:
    extras = {}
    for extra in as_objects(value):
        key, said = as_text(extra.get("key") or ""), extra.get("value")
        if not key or key in extras:
            raise Invalid(f"Duplicate key {quoted(key)}" if key else f"key: {MISSING}")
        if not extra.get("deleted"):
            extras[key] = {"key": key, "value": as_extra_text(said)}
    return list(extras.values())


PACKAGE_INPUTS: Mapping[str, Input] = {
    "title": text("Its title. The default is its name."),
    "private": flag("Whether only its organization's members and its collaborators see it.", default=None),
    "author": text("Its authors, separated by semicolons."),
    "author_email": _email("The author's email address."),
    "maintainer": text("Who maintains it."),
    "maintainer_email": _email("The maintainer's email address."),
    "license_id": text("The id of its licence, from license_list."),
    "notes": text("Its description."),
    "url": text("The address of its source."),
    "version": _checked(
        "Its publisher's own version label.", lambda given: len(given) <= 100, "Must be at most 100 characters"
    ),
    "state": choice("Only an active package is listed or can be public.", Standing.values),
    "type": text("Its type. The default is dataset."),
    "resources": objects("Its resources, as resource_create takes them."),
    "tags": Input("list of dictionaries", "Its tags, each with a name and perhaps a vocabulary_id.", _tags),
    "extras": Input("list of dictionaries", "Further metadata, each with a key and a value.", read_extras),
    "owner_org": text("The id or name of its organization."),
    "groups": Input("list of dictionaries", "Its groups, each with an id or a name.", _groups),
    "relationships_as_subject": objects("Its relationships, each with a type, an object and perhaps a comment."),
    "relationships_as_object": objects("Relationships to it, each with a subject, a type and perhaps a comment."),
}
RESOURCE_INPUTS: Mapping[str, Input] = {
    "url": text("Its address, for a link. The server never fetches it."),
    "name": text("Its name."),
    "description": text("Its description."),
    "format": text("Its format, such as CSV. The default comes from its file name."),
    "hash": text("A checksum."),
    "resource_type": text("Its kind."),
    "mimetype": text("Its media type."),
    "mimetype_inner": text("The media type of what it holds."),
    "url_type": text("`upload` for an uploaded file."),
    "cache_url": text("The address of a copy."),
    "size": number("Its size in bytes, for a link.", most=2**63 - 1),
    "created": _time("When it was created"),
    "last_modified": _time("When its content last changed"),
    "cache_last_updated": _time("When the copy was made"),
}
# Given in answers, or steering a call: none of these is kept as a field of the package or resource.
NOT_OF_A_PACKAGE = {
    *("id", "name", "private", "state", "resources", "owner_org", "organization", "groups", "persistent_id"),
    *("creator_user_id", "metadata_created", "metadata_modified", "license_title", "license_url", "isopen"),
    *("num_tags", "num_resources", "relationships_as_subject", "relationships_as_object", "tracking_summary"),
    *("revision_id", "callback"),
}
NOT_OF_A_RESOURCE = {
    *("id", "package_id", "position", "state", "metadata_modified", "revision_id", "tracking_summary"),
    *("upload", "clear_upload"),
}


def read_package_fields(given: Json) -> PackageFields:
    return kept_fields(given | read_inputs(PACKAGE_INPUTS, given), given, NOT_OF_A_PACKAGE)


def read_resource(given: Json, upload: Upload | None = None) -> ResourceDetails:
    read = read_inputs({**RESOURCE_INPUTS, "id": identifier(""), "clear_upload": flag("")}, given)
    fields = kept_fields(given | read, given, NOT_OF_A_RESOURCE)
    if read["clear_upload"]:
        fields["url_type"] = None
    return ResourceDetails(id=read["id"], fields=fields, upload=upload)


def read_resources(given: list[Json], uploads: Mapping[int, Upload] | None = None) -> list[ResourceDetails]:
    """As in CKAN, the problems come as a list with one dictionary for each resource."""
    resources = []
    problems: list[Json] = []
    for place, one in enumerate(given):
        try:
            resources.append(read_resource(one, (uploads or {}).get(place)))
            problems.append({})
        except InvalidFields as error:
            problems.append(dict(error.fields))
    if any(problems):
        raise InvalidFields({"resources": problems})
    return resources


def kept_fields(values: Json, given: Json, left_out: set[str]) -> Json:
    kept = {name: value for name, value in values.items() if name in given and name not in left_out}
    for name, value in kept.items():
        if _holds_file(value):
            raise InvalidFields({name: ["A file can only be sent as a resource's upload"]})
    return kept


def _holds_file(value: Any) -> bool:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return isinstance(value, StagedFile) or any(map(_holds_file, inner))
