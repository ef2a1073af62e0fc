"""Turns nodes into documents.

A node has up to two: one for what is published of it, and one for what is not. Neither says who may see it, only
whose assignments decide that, so a grant needs no reindexing. A file's holds nothing of its dataset's metadata, so an
edit reindexes no file. Of a dataset's two, the one that its package shows also holds the package's fields.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache

from django.db.models import Max

from apps.core.site_cache import refresh_site
from apps.datasets.licensing import all_licenses
from apps.datasets.models import Dataset, DatasetLock, DatasetVersion, LockType, State
from apps.dataverses.models import Dataverse
from apps.files.media_types import friendly_type
from apps.files.models import FileEntry
from apps.files.repositories import find_files
from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import Schema
from apps.metadatablocks.validator import as_list
from apps.metadatablocks.value_types import NUMBER, calendar_date
from apps.roles.rule import governing_ids_of
from apps.search import fields
from apps.search.analysis import fold, spellings, stem, without_markup
from apps.search.engines.interface import Document
from apps.search.fields import ANY_TEXT, BUILT_IN, Form, IndexField, facet_column, metadata_field
from apps.search.geography import boxes_of
from apps.search.models import Box
from apps.search.numbering import document_number
from apps.search.packages.tokens import PackageTokens, package_tokens
from apps.tree.models import Kind, Node

# Between two values, so that no phrase runs from one into the next. It is no token of any text.
GAP = "_"
OBJECT_TYPES = {Kind.DATAVERSE: "dataverses", Kind.DATASET: "datasets", Kind.FILE: "files"}
FACETED = {
    "dvObjectType",
    "publicationStatus",
    "dvCategory",
    "license",
    "fileTypeGroupFacet",
    "fileTag",
    "fileAccess",
    "publicationDate",
}
BY_NAME_ONLY = {"parentName"}  # in CKAN, a bare word of an organization's title does not find its packages


def _read(target: IndexField, value: str, whole: bool) -> tuple[str, str, list[str], str]:
    """A value's tokens for the columns WORDS, FIELDED and EXACT, and the value as a facet shows it."""
    value, words, fielded, exact = value.strip(), "", "", [target.present]
    if target.form is Form.TEXT and (tokens := spellings(value)):
        stems, prefix = [*map(stem, tokens)], target.stem("")
        fielded = f"{prefix}{(' ' + prefix).join(stems)} {GAP} "
        exact += [target.spelling("") + token for token in tokens]
        if target.name not in BY_NAME_ONLY:
            words = f"{' '.join(stems)} {GAP} "
            exact += [ANY_TEXT.spelling("") + token for token in tokens]
    elif target.form is Form.NUMBER and NUMBER.fullmatch(value):
        exact.append(target.ordered(float(value)))
    elif target.form is Form.DATE and (moment := calendar_date(value)):
        exact += [target.ordered(moment.replace(tzinfo=UTC).timestamp()), target.whole(value)]
        value = str(moment.year)
    return words, fielded, [*exact, target.whole(value)] if whole else exact, value[: fields.LONGEST_EXACT]


_read_short = lru_cache(maxsize=5000)(_read)


@dataclass
class _Tokens:
    words: list[str] = field(default_factory=list)
    fielded: list[str] = field(default_factory=list)
    exact: set[str] = field(default_factory=set)
    facets: dict[str, list[str]] = field(default_factory=dict)

    def add(self, target: IndexField, value: str, *, facet: bool = False, whole: bool = True) -> None:
        # Short values repeat from dataset to dataset, and most of a reindex would go into reading them again.
        words, fielded, exact, shown = (_read_short if len(value) < 50 else _read)(target, value, whole or facet)
        self.words.append(words)
        self.fielded.append(fielded)
        self.exact.update(exact)
        if facet and shown not in (values := self.facets.setdefault(facet_column(target.name), [])):
            values.append(shown)

    def put(self, **values: object) -> None:
        """Values of the built-in fields. A list repeats its field, and what is empty is left out."""
        for name, given in values.items():
            target = BUILT_IN[name]
            for value in as_list(given):
                if text := f"{value:%Y-%m-%dT%H:%M:%SZ}" if isinstance(value, datetime) else str(value):
                    self.add(target, text, facet=name in FACETED, whole=target.form is not Form.TEXT)

    def take(self, package: PackageTokens) -> None:
        self.fielded += package.fielded
        self.exact.update(package.exact)
        self.facets |= package.facets

    def mention(self, text: str) -> None:
        """Findable by a plain query, but in no field."""
        self.words.append(" ".join([*map(stem, spellings(text)), GAP, ""]))


@dataclass
class Batch:
    """The documents of some nodes as they are now. A node that no longer exists has none."""

    generation: int
    documents: list[Document] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)

    def add_nodes(self, node_ids: Sequence[int]) -> None:
        # Neither the root nor what is in the trash is a result.
        dataverses = list(Dataverse.objects.filter(pk__in=node_ids, parent__isnull=False, deleted_at=None))
        datasets = list(Dataset.objects.filter(pk__in=node_ids).select_related("draft", "released"))
        histories = find_files(set(node_ids) - {node.pk for node in (*dataverses, *datasets)}).values()
        self._governing = governing_ids_of([*dataverses, *datasets, *(history.file for history in histories)])
        for dataverse in dataverses:
            self._add_dataverse(dataverse)
        self._add_datasets(datasets)
        for history in histories:
            published, drafted = map(history.entry_in, (history.dataset.released_id, history.dataset.draft_id))
            if published:
                self._add_file(published, public=True)
            if drafted and drafted is not published:
                self._add_file(drafted, public=False)

    def _add_dataverse(self, dataverse: Dataverse) -> None:
        tokens = _Tokens()
        tokens.put(
            dvName=dataverse.name,
            dvAlias=dataverse.alias,
            identifier=dataverse.alias,
            dvAffiliation=dataverse.affiliation,
            dvDescription=without_markup(dataverse.description),
            dvCategory=dataverse.get_category_display(),
            publicationStatus="Published" if dataverse.is_published else "Unpublished",
            publicationDate=dataverse.published_at,
        )
        dated = dataverse.published_at or dataverse.created_at
        self._finish(dataverse, tokens, dataverse.name, dated, dated, public=dataverse.is_published)

    def _add_datasets(self, datasets: list[Dataset]) -> None:
        if not datasets:
            return
        refresh_site()
        schema, licenses = current_schema(), all_licenses()
        # Whoever may see a draft may not see its unpublished dataverse, whose name a query could otherwise probe.
        parents = Dataverse.objects.exclude(published_at=None).in_bulk({dataset.parent_id for dataset in datasets})
        locks = DatasetLock.objects.filter(dataset__in=datasets, type=LockType.IN_REVIEW)
        in_review = set(locks.values_list("dataset_id", flat=True))
        unpublished = unpublished_versions(datasets)
        shown = {one: version for one in datasets if (version := one.released or unpublished.get(one.pk))}
        packages = package_tokens(shown, {pk for pk, parent in parents.items() if parent.parent_id})
        for dataset in datasets:
            parent = parents.get(dataset.parent_id)
            for version in filter(None, [dataset.released, unpublished.get(dataset.pk)]):
                public, tokens = version.state == State.RELEASED, _Tokens()
                _add_metadata(tokens, schema, version.metadata)
                tokens.mention(f"{dataset.pid}")
                tokens.put(
                    identifier=str(dataset.pid),
                    dsPersistentId=str(dataset.pid),
                    persistentUrl=dataset.pid.url,
                    parentName=parent and parent.name,
                    identifierOfDataverse=parent and parent.alias,
                    license=licenses[version.license_id].name if version.license_id else "Custom Terms",
                    publicationStatus=statuses(dataset, version, in_review=dataset.pk in in_review),
                    publicationDate=dataset.published_at,
                )
                if version is shown[dataset]:
                    tokens.take(packages(dataset))
                dated, modified = version.released_at or version.created_at, version.released_at or version.updated_at
                self._finish(dataset, tokens, version.title, dated, modified, public=public)
                self.boxes += boxes_of(version.metadata, document_number(dataset.pk, public=public))

    def _add_file(self, entry: FileEntry, *, public: bool) -> None:
        file, tokens = entry.file, _Tokens()
        tokens.mention(entry.directory)
        tokens.put(
            fileName=entry.label,
            fileDescription=without_markup(entry.description),
            fileType=friendly_type(file.content_type),
            fileContentType=file.content_type,
            fileTypeGroupFacet=file.content_type.partition("/")[0].title(),
            fileTag=entry.categories,
            fileAccess="Restricted" if entry.restricted else "Public",
            fileMd5=file.md5,
            fileSizeInBytes=file.size,
            publicationStatus="Published" if public else ["Unpublished", "Draft"],
        )
        self._finish(file, tokens, entry.label, file.created_at, entry.updated_at, public=public)

    def _finish(
        self, node: Node, tokens: _Tokens, name: str, dated: datetime, modified: datetime, *, public: bool
    ) -> None:
        above, number = node.lineage[:-1], document_number(node.pk, public=public)
        below_root = above[1:-1] if node.kind == Kind.FILE else above[1:]
        tokens.put(
            dvObjectType=OBJECT_TYPES[Kind(node.kind)],
            entityId=node.pk,
            parentId=node.parent_id,
            dateSort=dated,
            subtreePaths=["".join(f"/{pk}" for pk in below_root[:end]) for end in range(1, len(below_root) + 1)],
        )
        tokens.exact.update(
            map(fields.within, above), [fields.itself(node.pk), fields.CATALOG, fields.of_generation(self.generation)]
        )
        tokens.exact.update([fields.PUBLIC] if public else map(fields.governed_by, self._governing[node.pk]))
        self.documents.append(
            Document(
                number=number,
                name=f"{fold(name.strip())[:200]} {number:020}",
                date=_instant(dated, number),
                modified=_instant(modified, number),
                words="".join(tokens.words).rstrip(),
                heading=" ".join(map(stem, spellings(name))),
                fielded="".join(tokens.fielded).rstrip(),
                exact=list(tokens.exact),
                facets=tokens.facets,
            )
        )


def unpublished_versions(datasets: Collection[Dataset]) -> dict[int, DatasetVersion]:
    """What only a dataset's own people find: its draft, or else the last version if all are withdrawn."""
    found = {dataset.pk: dataset.draft for dataset in datasets if dataset.draft}
    if withdrawn := [dataset.pk for dataset in datasets if not (dataset.draft_id or dataset.released_id)]:
        last = DatasetVersion.objects.filter(dataset_id__in=withdrawn).values("dataset_id").annotate(last=Max("pk"))
        found |= {version.dataset_id: version for version in DatasetVersion.objects.filter(pk__in=last.values("last"))}
    return found


def statuses(dataset: Dataset, version: DatasetVersion, *, in_review: bool) -> list[str]:
    if not version.is_draft:
        return ["Published" if version.state == State.RELEASED else "Deaccessioned"]
    return [*([] if dataset.is_published else ["Unpublished"]), "Draft", *(["In Review"] if in_review else [])]


def metadata_texts(schema: Schema, values: dict[str, object]) -> Iterator[tuple[str, str]]:
    """Each value that can be searched, with its field's name. Email addresses cannot: they may be hidden."""
    for name, given in values.items():
        kind = schema.fields[name].definition.type
        for value in as_list(given):
            if kind is FieldType.NONE:
                yield from metadata_texts(schema, value)
            elif kind is not FieldType.EMAIL:
                yield name, without_markup(value) if kind is FieldType.TEXTBOX else value


def _add_metadata(tokens: _Tokens, schema: Schema, metadata: dict[str, object]) -> None:
    for name, text in metadata_texts(schema, metadata):
        known = schema.fields[name]
        target = metadata_field(known)
        tokens.add(target, text, facet=known.definition.facetable, whole=known.definition.type is not FieldType.TEXTBOX)
        if target.form is not Form.TEXT:
            tokens.mention(text)


def _instant(moment: datetime, number: int) -> int:
    """Milliseconds, and then part of the number: with no ties, pages neither repeat nor skip a hit."""
    return int(moment.timestamp() * 1000) * 2**16 + number % 2**16


def build(node_ids: Iterable[int], generation: int) -> Batch:
    batch = Batch(generation)
    batch.add_nodes(list(node_ids))
    return batch
