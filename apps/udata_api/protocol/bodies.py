"""Reads what a request sends. A PUT changes the keys that it gives, and a key that the server sets is ignored."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid
from apps.core.text import parse_json
from apps.files.staging import StagedFile
from apps.metadatablocks.value_types import is_url
from apps.native_api.protocol.bodies import problems_in, read_text
from apps.native_api.protocol.uploads import Upload, is_multipart, read_form
from apps.udata_api.protocol.errors import BadFields
from exporters.dataverse_json import Json

Shape = serializers.Serializer[Any]

UNSUPPORTED_PARTS = {"bbox": "Crop the picture before you send it.", "partindex": "Send the file in one request."}


def read_object(request: Request) -> Json:
    """No body at all counts as an empty object."""
    body = read_text(request)
    given = parse_json(body) if body.strip() else {}
    if not isinstance(given, dict):
        raise Invalid("The body must be a JSON object.")
    return given


def conformed(given: Json, shape: type[Shape]) -> Json:
    return _validated(shape(data=given))


def changes_in(given: Json, shape: type[Shape], shown: Json) -> Json:
    """Only what differs from how the object is shown, so that what another door wrote can be sent back."""
    changed = {name: value for name, value in given.items() if name not in shown or shown[name] != value}
    reader = shape(data=changed)
    for name in reader.fields.keys() - changed.keys():
        del reader.fields[name]
    return _validated(reader)


@contextmanager
def uploaded_file(request: Request, *, large: bool = True) -> Iterator[StagedFile]:
    """The part `file`, which is removed afterwards unless it has been stored."""
    if not is_multipart(request):
        raise Invalid("The body must be multipart/form-data, with a part named 'file'.")
    with read_form(request, large=lambda name: large and name == "file") as (fields, files):
        if refused := [name for name in UNSUPPORTED_PARTS if fields.get(name)]:
            raise BadFields({name: [f"Not supported. {UNSUPPORTED_PARTS[name]}"] for name in refused})
        yield Upload(files.getlist("file"), {}).file


def uploaded_picture(request: Request) -> bytes:
    with uploaded_file(request, large=False) as staged:
        content: bytes = staged.read(limits.PICTURE_BYTES + 1)
        return content


class Text(serializers.CharField):
    """An optional text, of which null means the empty one."""

    def __init__(self, most: int, **options: Any) -> None:
        super().__init__(max_length=most, required=False, allow_blank=True, **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        return super().run_validation("" if data is None else data)


def address(text: str) -> None:
    if not is_url(text):
        raise serializers.ValidationError("Must be an address that starts with https://, http:// or ftp://.")


class Reference(serializers.CharField):
    """An id or a slug, or an object with an `id`, as an answer gives it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=200, **options)

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data.get("id", data) if isinstance(data, dict) else data)


class Items(serializers.ListField):
    """An optional list, of which null means the empty one. One that is too long is refused before it is read."""

    def __init__(self, child: serializers.Field[Any, Any, Any, Any], most: int = limits.LIST_ITEMS) -> None:
        super().__init__(child=child, required=False)
        self.most = most

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if isinstance(data, list) and len(data) > self.most:
            raise serializers.ValidationError(f"Must hold at most {self.most:,} items.")
        return super().run_validation([] if data is None else data)


def tags() -> Items:
    return Items(serializers.CharField(max_length=limits.TAG_CHARACTERS))


class FreeObject(serializers.Field[Json, Any, Json, Any]):
    """An optional object with any keys and values, of which null means the empty one."""

    def __init__(self) -> None:
        super().__init__(required=False)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        return super().run_validation({} if data is None else data)

    def to_internal_value(self, data: Any) -> Json:
        if not isinstance(data, dict) or "" in data:
            raise serializers.ValidationError("Must be an object, with no empty key.")
        if not _storable(data):
            raise serializers.ValidationError("Its numbers must be less than 2^63 in size. Send a larger one as text.")
        return data


def _storable(value: Any) -> bool:
    """PostgreSQL gives 1e30 back as an integer, which no answer could hold."""
    if isinstance(value, dict | list):
        return all(map(_storable, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, int | float) or abs(value) < 2**63


def _validated(reader: Shape) -> Json:
    if not reader.is_valid():
        raise BadFields({name: _problems(name, detail) for name, detail in reader.errors.items()})
    return dict(reader.validated_data)


def _problems(name: str, detail: Any) -> list[str]:
    return [problem.removeprefix(f"{name}: ") for problem in problems_in(detail, name)][: limits.PROBLEMS_REPORTED]
