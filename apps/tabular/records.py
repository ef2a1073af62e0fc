"""Builds the plain records of described files."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.conf import settings

from apps.core.paging import EVERYTHING, Page, read_in_batches
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.models import FileEntry
from apps.tabular.models import DataTable, Variable
from apps.tabular.repositories import public_tables
from exporters.records import CategoryRecord, StatisticsRecord, TableRecord, VariableRecord


@dataclass(frozen=True)
class TableVariables:
    """A table's variables with their ids, in the file's order. Each pass reads them anew."""

    table: DataTable
    window: Page = EVERYTHING

    def __iter__(self) -> Iterator[tuple[int, VariableRecord]]:
        rows = Variable.objects.filter(table=self.table).order_by("position")
        for pk, name, details in read_in_batches(self.window.of(rows), "id", "name", "details"):
            statistics = details.pop("statistics")
            categories = [CategoryRecord(**category) for category in details.pop("categories")]
            summary = statistics and StatisticsRecord(**statistics)
            yield pk, VariableRecord(name=name, statistics=summary, categories=categories, **details)


@dataclass(frozen=True)
class PublicTables:
    dataset: Dataset
    version: DatasetVersion

    def __iter__(self) -> Iterator[TableRecord]:
        return (table_record(entry, entry.file.table) for entry in public_tables(self.dataset, self.version))


def table_record(entry: FileEntry, table: DataTable) -> TableRecord:
    return TableRecord(
        file_id=entry.file_id,
        label=entry.label,
        directory=entry.directory,
        description=entry.description,
        categories=entry.categories,
        content_type=entry.file.content_type,
        download_url=f"{settings.SITE_URL}/api/access/datafile/{entry.file_id}",
        cases=table.cases,
        variable_count=table.variable_count,
        notes=table.notes,
        variables=TableVariables(table),
    )
