"""What changed from one version of a dataset to a later one."""

from dataclasses import dataclass

from apps.core.errors import Invalid
from apps.datasets.licensing import all_licenses
from apps.datasets.models import DatasetVersion
from apps.datasets.repositories import DatasetAccess
from apps.files.details import DESCRIBED
from apps.files.entries import entries_of
from apps.files.models import FileEntry
from apps.metadatablocks.native_form import without_emails
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import Field
from apps.metadatablocks.validator import Document, as_list


@dataclass(frozen=True)
class Change:
    name: str
    old: str
    new: str


@dataclass(frozen=True)
class Difference:
    metadata: dict[str, list[Change]]  # by the block's display name
    terms: list[Change]
    added: list[FileEntry]
    removed: list[FileEntry]
    replaced: list[tuple[FileEntry, FileEntry]]
    described: list[tuple[FileEntry, list[Change]]]
    files_left_out: bool = False


def version_before(access: DatasetAccess, version: DatasetVersion) -> DatasetVersion | None:
    """Among those that the principal may see."""
    return access.versions().filter(pk__lt=version.pk).first()


def compare_versions(
    old: DatasetVersion, new: DatasetVersion, *, emails: bool, most_files: int | None = None
) -> Difference:
    """Reads only the entries that differ, and none if either version has more than `most_files` of those."""
    if old.pk > new.pk:
        raise Invalid("Compare the older version with the newer: give the older one first.")
    gone = entries_of(old).filter(removed_in_id__lte=new.pk).select_related("file").order_by("label")
    come = entries_of(new).filter(added_in_id__gt=old.pk).select_related("file").order_by("label")
    metadata, terms = _metadata_changes(old, new, emails), _changes(_terms(old), _terms(new))
    if most_files is not None and any(entries.order_by()[most_files:].exists() for entries in (gone, come)):
        return Difference(metadata, terms, [], [], [], [], files_left_out=True)
    by_line = {entry.file.root_file_id or entry.file_id: entry for entry in gone}
    added, replaced, described = [], [], []
    for entry in come:
        before = by_line.pop(entry.file.root_file_id or entry.file_id, None)
        if before is None:
            added.append(entry)
        elif before.file_id != entry.file_id:
            replaced.append((before, entry))
        elif changes := _changes(_entry_texts(before), _entry_texts(entry)):
            described.append((entry, changes))
    return Difference(metadata, terms, added, list(by_line.values()), replaced, described)


def _metadata_changes(old: DatasetVersion, new: DatasetVersion, emails: bool) -> dict[str, list[Change]]:
    schema = current_schema()
    documents = [version.metadata if emails else without_emails(schema, version.metadata) for version in (old, new)]
    changed = {}
    for block in schema.blocks.values():
        texts = [{f.display_name: _field_text(f, document) for f in block.fields.values()} for document in documents]
        if changes := _changes(*texts):
            changed[block.definition.display_name] = changes
    return changed


def _field_text(field: Field, values: Document) -> str:
    def one(value: str | Document) -> str:
        if isinstance(value, str):
            return value
        return ", ".join(filter(None, (_field_text(child, value) for child in field.children.values())))

    return "; ".join(map(one, as_list(values.get(field.name))))


def _terms(version: DatasetVersion) -> dict[str, str]:
    license = all_licenses()[version.license_id].name if version.license_id else ""
    return {"license": license, **version.terms, "fileAccessRequest": str(version.file_access_request).lower()}


def _entry_texts(entry: FileEntry) -> dict[str, str]:
    texts = {name: str(getattr(entry, name)) for name in DESCRIBED}
    return texts | {"categories": ", ".join(entry.categories), "restricted": str(entry.restricted).lower()}


def _changes(old: dict[str, str], new: dict[str, str]) -> list[Change]:
    pairs = (Change(name, old.get(name, ""), new.get(name, "")) for name in old | new)
    return [change for change in pairs if change.old != change.new]
