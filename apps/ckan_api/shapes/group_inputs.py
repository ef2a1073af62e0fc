"""Groups and organizations in requests. What the server sets is ignored, so that what was read can be written back."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from apps.ckan_api.protocol.inputs import Input, as_text, choice, flag, objects, read_inputs, text
from apps.ckan_api.shapes.package_inputs import read_extras
from apps.community.topics.repositories import find_topic
from apps.community.topics.services import Contents
from apps.core import limits
from apps.core.errors import Invalid, InvalidFields, NotFound, quoted
from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.files.staging import StagedFile
from apps.packages.profiles import Capacity, Profile
from apps.packages.repositories import access_package
from apps.users.repositories import find_by_id_or_name
from exporters.dataverse_json import Json

T = TypeVar("T")


def _label(description: str) -> Input:
    def read(value: Any) -> str:
        if len(as_text(value)) > limits.GROUP_LABEL_CHARACTERS:
            raise Invalid(f"Must be at most {limits.GROUP_LABEL_CHARACTERS} characters")
        return as_text(value)

    return Input("string", description, read)


def _image(value: Any) -> StagedFile | str:
    return value if isinstance(value, StagedFile) else as_text(value)


PROFILE_INPUTS: Mapping[str, Input] = {
    "title": text("Its title."),
    "description": text("Its description."),
    "image_url": text("The address of its logo. The server never fetches it."),
    "image_upload": Input("file", "Its logo, as a PNG, JPEG, GIF or WebP file.", _image),
    "clear_upload": flag("Remove its uploaded logo."),
    "state": choice("Only an active one is listed.", ["active", "deleted"]),
    "approval_status": _label("A label, which has no effect. The default is approved."),
    "extras": Input("list of dictionaries", "Further metadata, each with a key and a value.", read_extras),
    "users": objects("All its members, each with a name or id and a capacity."),
}
PACKAGES = objects("Its packages, each with a name or id.")
TOPIC_INPUTS: Mapping[str, Input] = {
    **PROFILE_INPUTS,
    "type": _label("Its type. The default is group, and it cannot be organization."),
    "packages": PACKAGES,
    "groups": objects("The groups in it, each with a name or id and a capacity."),
}


def read_profile(given: Json, *, whole: bool, inputs: Mapping[str, Input] = PROFILE_INPUTS) -> Profile:
    """With `whole`, a text that is not given is emptied."""
    read = read_inputs({**inputs, "name": text("")}, given)
    if read.get("type") == "organization":
        raise InvalidFields({"type": ["Cannot be organization"]})
    image = read["image_upload"]
    if isinstance(image, str) and image != read["image_url"]:  # ckanapi repeats a logo's address there
        raise InvalidFields({"image_upload": ["Must be a file, sent as multipart/form-data"]})
    texts = {
        name: (read[name] or "") if whole or name in given else None for name in ("title", "description", "image_url")
    }
    has_extras = "extras" in given  # ckanapi ends the load of a logo with updates from which it drops every list
    attributes = {name: read[name] for name in ("approval_status", "type") if read.get(name) is not None}
    return Profile(
        name=read["name"],
        title=texts["title"],
        description=texts["description"],
        image_url=texts["image_url"],
        logo=image.read(limits.PICTURE_BYTES + 1) if isinstance(image, StagedFile) else None,
        clear_logo=read["clear_upload"],
        extras={extra["key"]: extra["value"] for extra in read["extras"] or ()} if has_extras else None,
        extras_are_texts=True,
        attributes=({"approval_status": "approved"} if whole else {}) | attributes,
        members=_members("users", read["users"], find_by_id_or_name, Capacity.MEMBER),
        active=read["state"] and read["state"] == "active",
    )


def read_contents(principal: Principal, given: Json) -> Contents:
    read = read_inputs({name: TOPIC_INPUTS[name] for name in ("packages", "groups")}, given)
    return Contents(
        datasets=read_packages(principal, read["packages"]),
        subtopics=_members("groups", read["groups"], find_topic, "public"),
    )


def read_packages(principal: Principal, given: list[Json] | None) -> list[Dataset] | None:
    found = _members("packages", given, partial(access_package, principal), "")
    return None if found is None else list(found)


def _members(name: str, given: list[Json] | None, find: Callable[[str], T], capacity: str) -> dict[T, str] | None:
    if given is None:
        return None
    try:
        return {_found(one, find): as_text(one.get("capacity") or capacity) for one in given}
    except Invalid as error:
        raise InvalidFields({name: list(error.problems)}) from None


def _found(one: Json, find: Callable[[str], T]) -> T:
    """By its id or else its name: what is loaded from another site has the same name here, but maybe not the id."""
    references = [as_text(one[key]) for key in ("id", "name") if one.get(key)]
    for reference in references:
        with suppress(NotFound):
            return find(reference)
    raise Invalid(f"Not found: {quoted(references[-1])}" if references else "Each needs a name or an id")
