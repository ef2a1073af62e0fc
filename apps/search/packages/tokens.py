"""Turns a package's fields into tokens. It reads a whole batch's topics, creators and resources at once."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from pathlib import PurePosixPath
from typing import Any

from django.db.models import F, Q
from django.db.models.functions import Coalesce

from apps.community.models.topics import Topic
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.addresses import open_address
from apps.files.entries import entries_of
from apps.files.models import FileEntry
from apps.packages.fields import PackageFields, package_fields, recall
from apps.packages.repositories import is_private
from apps.search.analysis import spellings, stem, without_markup
from apps.search.fields import LONGEST_EXACT, IndexField
from apps.search.packages import fields
from apps.search.packages.fields import FIELDS, MORE_TEXT, column_of
from apps.users.models import User

# Every edit of a dataset indexes these again, so their number must not follow that of its files.
INDEXED_RESOURCES = 200
FACETED_EXTRAS = 100  # each key is a column of the index
LONGEST_FACET_VALUE = 500
NOT_EXTRAS = {*FIELDS, "extras"}
RESOURCE_COLUMNS = ("dataset_id", "added_in_id", "removed_in_id", "label", "description", "extras")


@lru_cache(maxsize=5000)
def _value(target: IndexField, value: str) -> tuple[tuple[str, str], str]:
    return (target.present, target.whole(value)), column_of(target)


@dataclass
class PackageTokens:
    fielded: list[str] = field(default_factory=list)
    exact: list[str] = field(default_factory=lambda: [fields.SHOWN])
    facets: dict[str, list[str]] = field(default_factory=dict)

    def whole(self, target: IndexField, value: str | None) -> None:
        if value:
            self.exact += target.present, target.whole(value)

    def counted(self, target: IndexField, value: str | None) -> None:
        if value:
            tokens, column = _value(target, shown := value[:LONGEST_FACET_VALUE])
            self.exact += tokens
            self.facets.setdefault(column, []).append(shown)

    def number(self, target: IndexField, value: float) -> None:
        self.exact += target.present, target.ordered(value)

    def text(self, text: str | None, *targets: IndexField) -> None:
        """Bare words find it too."""
        tokens = spellings(text) if text else []
        stems = [*map(stem, tokens)]
        for target in (*targets, MORE_TEXT) if tokens else ():
            prefix, start = target.stem(""), target.spelling("")
            self.fielded.append(f"{prefix}{(' ' + prefix).join(stems)} _ ")  # no phrase runs past the _
            self.exact += [target.present, *(start + token for token in tokens)]


def package_tokens(
    shown: Mapping[Dataset, DatasetVersion], organization_ids: Collection[int]
) -> Callable[[Dataset], PackageTokens]:
    """For any of these datasets, each with the version that its package shows."""
    topics = defaultdict(list)
    for dataset_id, topic_id in Topic.objects.filter(datasets__in=list(shown)).values_list("datasets", "pk"):
        topics[dataset_id].append(topic_id)
    creators = dict(User.objects.filter(pk__in={one.creator_id for one in shown}).values_list("pk", "uuid"))
    resources = _resources({version.dataset_id: version for version in shown.values() if version.file_count})

    def tokens_of(dataset: Dataset) -> PackageTokens:
        tokens = PackageTokens()
        _add_standing(tokens, dataset, shown[dataset])
        _add_fields(tokens, package_fields(shown[dataset]))
        _add_resources(tokens, resources[dataset.pk])
        if dataset.creator_id:
            tokens.counted(FIELDS["creator_user_id"], str(creators.get(dataset.creator_id, "")))
        if dataset.parent_id in organization_ids:
            tokens.counted(fields.ORGANIZATION, str(dataset.parent_id))
        for topic_id in topics[dataset.pk]:
            tokens.counted(fields.TOPICS, str(topic_id))
        return tokens

    return tokens_of


def _add_standing(tokens: PackageTokens, dataset: Dataset, version: DatasetVersion) -> None:
    private = is_private(dataset, version)
    tokens.whole(FIELDS["id"], str(dataset.uuid))
    tokens.whole(FIELDS["name"], dataset.slug)
    tokens.text(dataset.slug)
    tokens.counted(FIELDS["state"], dataset.standing)
    tokens.counted(FIELDS["capacity"], "private" if private else "public")
    tokens.counted(FIELDS["private"], "true" if private else "false")
    tokens.number(FIELDS["num_resources"], version.file_count)
    tokens.number(FIELDS["metadata_created"], dataset.created_at.timestamp())
    tokens.number(FIELDS["metadata_modified"], (version.released_at or version.updated_at).timestamp())


def _add_fields(tokens: PackageTokens, said: PackageFields) -> None:
    tokens.whole(FIELDS["title_string"], said.get("title"))
    for name in ("url", "version", "author_email", "maintainer_email"):
        tokens.whole(FIELDS[name], said.get(name))
    tokens.exact += [FIELDS[name].present for name in ("title", "notes", "author", "maintainer") if said.get(name)]
    for name in ("author", "maintainer"):
        if said.get(name):
            tokens.facets[column_of(FIELDS[name])] = [said[name][:LONGEST_FACET_VALUE]]
    tokens.counted(FIELDS["license_id"], said.get("license_id"))
    tokens.counted(FIELDS["type"], said.get("type") or "dataset")
    tokens.number(FIELDS["num_tags"], len(tags := said.get("tags") or ()))
    for tag in tags:
        if vocabulary_id := tag.get("vocabulary_id"):
            tokens.counted(fields.vocabulary_tags(vocabulary_id), tag["name"])
        else:
            tokens.counted(FIELDS["tags"], tag["name"])
            tokens.exact.append(fields.FOLDED_TAGS.whole(tag["name"]))
    for place, (key, value) in enumerate(dict(_extras(said)).items()):
        add = tokens.counted if place < FACETED_EXTRAS and len(value) <= LONGEST_EXACT else tokens.whole
        add(fields.extra_value(key), value)
        tokens.text(value, fields.extra_words(key))


def _extras(said: PackageFields) -> Iterator[tuple[str, str]]:
    """A text that a client wrote under a key of its own is an extra too."""
    yield from ((key, value) for key, value in said.items() if key not in NOT_EXTRAS and isinstance(value, str))
    yield from ((extra["key"], extra["value"]) for extra in said.get("extras") or () if extra["value"])


def _add_resources(tokens: PackageTokens, resources: list[dict[str, Any]]) -> None:
    for resource in resources:
        tokens.text(resource.get("name"), FIELDS["res_name"])
        tokens.text(without_markup(resource.get("description") or ""), FIELDS["res_description"])
        tokens.whole(FIELDS["res_url"], resource["url"])
    for name in {resource["format"] for resource in resources}:
        tokens.counted(FIELDS["res_format"], name)


def _resources(versions: Mapping[int, DatasetVersion]) -> dict[int, list[dict[str, Any]]]:
    """By dataset. Plain rows, since building the models would take longer than all the rest."""
    many = {pk: version for pk, version in versions.items() if version.file_count > INDEXED_RESOURCES}
    shown = Coalesce("dataset__released_id", F("removed_in_id") - 1)
    few = FileEntry.objects.filter(
        Q(removed_in=None) | Q(removed_in_id__gt=shown), dataset_id__in=versions.keys() - many.keys()
    )
    firsts = (entries_of(version).order_by("label", "pk")[:INDEXED_RESOURCES] for version in many.values())
    rows = chain.from_iterable(entries.values_list(*RESOURCE_COLUMNS, open_address()) for entries in (few, *firsts))
    found = defaultdict(list)
    for dataset_id, added_in, removed_in, label, description, extras, url in rows:
        if added_in <= (version_id := versions[dataset_id].pk) and (removed_in is None or version_id < removed_in):
            said = recall(extras, {"name": label, "description": description or None})
            found[dataset_id].append({"format": PurePosixPath(label).suffix[1:].upper()} | said | {"url": url or label})
    return found
