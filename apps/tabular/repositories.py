"""Who may see a file's variables: whoever may have its bytes."""

from collections.abc import Iterator
from dataclasses import dataclass

from apps.core.batches import in_batches
from apps.core.errors import Invalid
from apps.core.paging import read_in_batches
from apps.core.principal import GUEST, Principal
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.entries import entries_of
from apps.files.models import FileEntry
from apps.files.repositories import FileGate, access_download, find_files
from apps.tabular.models import DataTable, Status

BATCH = 500


@dataclass(frozen=True)
class TableAccess:
    entry: FileEntry  # under which the file is served
    table: DataTable
    published: bool


def access_table(principal: Principal, file_id: int) -> TableAccess:
    download = access_download(principal, file_id)
    table = DataTable.objects.filter(pk=file_id).first()
    if table is None or table.status != Status.DESCRIBED:
        why = (table.reason or "It is waiting to be described.") if table else "This one has not been described."
        raise Invalid(f"This operation is only available for tabular files. {why}")
    return TableAccess(download.entry, table, download.published)


def public_tables(dataset: Dataset, version: DatasetVersion) -> Iterator[FileEntry]:
    """The described files that all who see this version may have. A later release's restriction counts too."""
    gate = FileGate(GUEST, dataset)
    described = entries_of(version).filter(file__table__status=Status.DESCRIBED, restricted=False)
    entries = read_in_batches(described.select_related("file__table").order_by("label", "pk"))
    for batch in in_batches(entries, BATCH):
        histories = find_files([entry.file_id for entry in batch])
        for entry in batch:
            if entry.file_id in histories and not entry.file.is_embargoed:
                history = histories[entry.file_id]
                if version.is_draft if gate.published_entry(history) is None else not gate.is_restricted(history):
                    yield entry
