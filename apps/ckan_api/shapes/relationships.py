"""Relationships, on their own and inside a package."""

from collections.abc import Sequence
from uuid import NAMESPACE_URL, uuid5

from apps.ckan_api.protocol.inputs import choice, mapping, read_inputs, text
from apps.community.relationships import OPPOSITES, Statement
from apps.core.errors import InvalidFields, NotFound, quoted
from apps.datasets.models import Dataset
from apps.packages.repositories import find_package
from exporters.dataverse_json import Json

TYPE = choice("How the subject relates to the object.", list(OPPOSITES), required=True)
COMMENT = text("A comment on the relationship.")
OTHER_END = {"subject": "object", "object": "subject"}


def relationship_json(statement: Statement) -> Json:
    return {
        "subject": statement.subject.slug,
        "type": statement.relation,
        "object": statement.object.slug,
        "comment": statement.comment,
    }


def package_relationships_json(dataset: Dataset, statements: Sequence[Statement]) -> Json:
    return {
        "relationships_as_subject": [_nested_json(one) for one in statements if one.subject == dataset],
        "relationships_as_object": [_nested_json(one) for one in statements if one.object == dataset],
    }


def read_relationships(dataset: Dataset, side: str, given: list[Json] | None) -> list[Statement] | None:
    """`side` is the dataset's part in each: subject or object."""
    try:
        return None if given is None else list(filter(None, (_read(dataset, side, one) for one in given)))
    except InvalidFields as error:
        raise InvalidFields({f"relationships_as_{side}": error.problems}) from None


def _nested_json(statement: Statement) -> Json:
    subject, object = str(statement.subject.uuid), str(statement.object.uuid)
    return {
        "id": str(uuid5(NAMESPACE_URL, f"relationship:{subject}:{statement.relation}:{object}")),
        "subject_package_id": subject,
        "type": statement.relation,
        "object_package_id": object,
        "comment": statement.comment,
    }


def _read(dataset: Dataset, side: str, given: Json) -> Statement | None:
    other = OTHER_END[side]
    # CKAN's own answers hold the two ids under __extras.
    given = (read_inputs({"__extras": mapping("")}, given)["__extras"] or {}) | given
    as_answered = f"{other}_package_id"
    read = read_inputs(
        {"type": TYPE, "comment": COMMENT, side: text(""), other: text(""), as_answered: text("")}, given
    )
    if read[side] and read[side] not in (dataset.slug, str(dataset.uuid)):
        raise InvalidFields({side: ["Must be this package, or be left out"]})
    if not (reference := read[other] or read[as_answered]):
        raise InvalidFields({other: ["Missing value"]})
    try:
        ends = {side: dataset, other: find_package(reference)}
    except NotFound:
        if not read[other]:  # a dump is being loaded, and the other package will bring this relationship along
            return None
        raise InvalidFields({other: [f"Package {quoted(reference)} was not found"]}) from None
    return Statement(ends["subject"], read["type"], ends["object"], read["comment"])
