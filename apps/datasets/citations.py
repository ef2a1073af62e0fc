"""How a version is cited."""

from dataclasses import dataclass
from datetime import date
from html import escape

from apps.datasets.models import Dataset, DatasetVersion
from apps.dataverses.repositories import publisher
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.validator import texts_of
from apps.metadatablocks.value_types import calendar_date
from exporters.citations.reference import edition
from exporters.records import Fields


@dataclass(frozen=True)
class Citation:
    opening: str  # authors, year and title
    url: str
    closing: str  # publisher and version

    @property
    def text(self) -> str:
        return f"{self.opening}, {self.url}, {self.closing}"

    @property
    def html(self) -> str:
        link = f'<a href="{escape(self.url)}" target="_blank">{escape(self.url)}</a>'
        return f"{escape(self.opening, quote=False)}, {link}, {escape(self.closing, quote=False)}"


def citation_date(dataset: Dataset, version: DatasetVersion) -> date | None:
    """The chosen date field's value if this version has one, and otherwise the day on which all was first public."""
    field = current_schema().fields.get(dataset.citation_date_field) if dataset.citation_date_field else None
    chosen = next(filter(None, map(calendar_date, texts_of(version.metadata, field))), None) if field else None
    if chosen:
        return chosen.date()
    published = dataset.published_at and dataset.published_at.date()
    return max(filter(None, [published, dataset.embargo_citation_date]), default=None)


def cite(dataset: Dataset, version: DatasetVersion) -> Citation:
    authors = "; ".join(name.strip() for name in Fields(version.metadata).child_texts("author", "authorName"))
    year = (citation_date(dataset, version) or version.updated_at).year
    closing = f"{publisher()}, {edition(version.major, version.state)}"
    return Citation(f'{authors}, {year}, "{version.title.strip()}"', dataset.pid.url, closing)
