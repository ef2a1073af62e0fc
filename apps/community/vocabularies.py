"""Vocabularies and their tags. apps/search/packages/retagging.py also takes a removed tag off its packages."""

import re
from collections.abc import Sequence
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Q

from apps.community.models.vocabularies import Vocabulary, VocabularyTag
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_uuid
from apps.packages.fields import PackageFields

TAG_NAME = re.compile(rf"(?=.*\S)[\w .-]{{2,{limits.VOCABULARY_NAME_CHARACTERS}}}")

Tag = dict[str, Any]  # a name, and perhaps a vocabulary_id


def all_vocabularies() -> dict[Vocabulary, list[str]]:
    """Each with its tags."""
    found = Vocabulary.objects.order_by("name").prefetch_related("tags")
    return {vocabulary: sorted(tag.name for tag in vocabulary.tags.all()) for vocabulary in found}


def vocabulary_ids() -> dict[str, str]:
    return {name: str(uuid) for name, uuid in Vocabulary.objects.values_list("name", "uuid")}


def find_vocabulary(reference: str) -> Vocabulary:
    """By id or by name."""
    given = as_uuid(reference)
    found = Vocabulary.objects.filter(Q(uuid=given) if given else Q(name=reference)).first()
    if found is None:
        raise NotFound(f"Vocabulary {quoted(reference)} was not found.")
    return found


def tag_names(vocabulary: Vocabulary) -> list[str]:
    return sorted(vocabulary.tags.values_list("name", flat=True))


def check_tags(tags: Sequence[Tag], held: Sequence[Tag] = ()) -> list[Tag]:
    """The tags, with each vocabulary given by its id. One that names a vocabulary must be in it, unless it is held."""
    kept = {(tag["name"], tag.get("vocabulary_id")) for tag in held}
    pairs = [(tag["name"], tag.get("vocabulary_id")) for tag in tags]
    new = [pair for pair in pairs if pair[1] and pair not in kept]
    ids: dict[tuple[str, str | None], str] = {}
    rows = VocabularyTag.objects.filter(name__in={name for name, _ in new})
    for name, uuid, title in rows.values_list("name", "vocabulary__uuid", "vocabulary__name"):
        ids[name, str(uuid)] = ids[name, title] = str(uuid)
    for name, vocabulary in new:
        if (name, vocabulary) not in ids:
            raise InvalidFields({"tags": [f"Tag {quoted(name)} does not belong to vocabulary {quoted(vocabulary)}"]})
    distinct = dict.fromkeys((name, ids.get((name, vocabulary), vocabulary)) for name, vocabulary in pairs)
    return [{"name": name} | ({"vocabulary_id": vocabulary} if vocabulary else {}) for name, vocabulary in distinct]


def check_package_tags(wanted: PackageFields, held: PackageFields) -> PackageFields:
    return wanted | {"tags": check_tags(wanted["tags"], held.get("tags") or ())} if wanted.get("tags") else wanted


@transaction.atomic
def create_vocabulary(principal: Principal, name: str, tags: Sequence[str]) -> Vocabulary:
    require_superuser(principal)
    vocabulary = Vocabulary()
    _name(vocabulary, name)
    _add(vocabulary, tags, "tags")
    record_event(principal, Verb.CREATED, vocabulary)
    return vocabulary


@transaction.atomic
def update_vocabulary(principal: Principal, vocabulary: Vocabulary, name: str | None, tags: list[str] | None) -> None:
    """None leaves that part as it is."""
    _lock(principal, vocabulary)
    if name is not None:
        _name(vocabulary, name)
    if tags is not None:
        vocabulary.tags.all().delete()
        _add(vocabulary, tags, "tags")
    record_event(principal, Verb.UPDATED, vocabulary)


@transaction.atomic
def delete_vocabulary(principal: Principal, vocabulary: Vocabulary) -> None:
    _lock(principal, vocabulary)
    record_event(principal, Verb.DELETED, vocabulary)
    vocabulary.delete()


@transaction.atomic
def add_tag(principal: Principal, vocabulary: Vocabulary, name: str) -> None:
    _lock(principal, vocabulary)
    if vocabulary.tags.filter(name=name).exists():
        raise InvalidFields({"vocabulary_id": [f"Tag {name} already belongs to vocabulary {vocabulary.uuid}"]})
    _add(vocabulary, [name], "name")
    record_event(principal, Verb.UPDATED, vocabulary, added=name)


@transaction.atomic
def remove_tag(principal: Principal, vocabulary: Vocabulary, name: str) -> None:
    _lock(principal, vocabulary)
    if not vocabulary.tags.filter(name=name).delete()[0]:
        raise NotFound("Tag was not found.")
    record_event(principal, Verb.UPDATED, vocabulary, removed=name)


def _lock(principal: Principal, vocabulary: Vocabulary) -> None:
    require_superuser(principal)
    if not Vocabulary.objects.select_for_update().filter(pk=vocabulary.pk).exists():
        raise NotFound("Vocabulary was not found.")


def _name(vocabulary: Vocabulary, name: str) -> None:
    if not 2 <= len(name) <= limits.VOCABULARY_NAME_CHARACTERS or not name.strip() or as_uuid(name):
        raise InvalidFields(
            {"name": [f"Must be from 2 to {limits.VOCABULARY_NAME_CHARACTERS} characters long, and no id"]}
        )
    vocabulary.name = name
    try:
        vocabulary.save()
    except IntegrityError:
        raise InvalidFields({"name": ["That vocabulary name is already in use."]}) from None


def _add(vocabulary: Vocabulary, names: Sequence[str], field: str) -> None:
    for name in names:
        if not TAG_NAME.fullmatch(name):
            most = limits.VOCABULARY_NAME_CHARACTERS
            problem = f"A tag has 2 to {most} letters, digits, spaces or symbols of -_., unlike {quoted(name)}"
            raise InvalidFields({field: [problem]})
    VocabularyTag.objects.bulk_create(VocabularyTag(vocabulary=vocabulary, name=name) for name in dict.fromkeys(names))
