"""What a citation is made from. Each text is one line, because RIS and BibTeX give line breaks a meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from exporters.agents import Agent, agents, funding
from exporters.coverage import periods, places
from exporters.records import VersionRecord
from exporters.text import distinct
from exporters.xmlwriter import clean


@dataclass(frozen=True, kw_only=True)
class Reference:
    authors: Sequence[Agent]
    title: str
    year: int
    publisher: str
    edition: str
    pid: str
    url: str
    released: date | None
    # A tombstone's citation has none of the rest.
    series: Sequence[str] = ()
    producers: Sequence[str] = ()
    funders: Sequence[str] = ()
    kinds: Sequence[str] = ()
    collected: Sequence[str] = ()
    keywords: Sequence[str] = ()
    languages: Sequence[str] = ()
    places: Sequence[str] = ()

    @property
    def number(self) -> str:
        """The identifier without its protocol."""
        return self.pid.partition(":")[2]

    @property
    def doi(self) -> str:
        return self.number if self.pid.startswith("doi:") else ""


def edition(major: int | None, state: str) -> str:
    named = "DRAFT VERSION" if major is None else f"V{major}"
    return f"{named}, DEACCESSIONED VERSION" if state == "DEACCESSIONED" else named


def bare_reference(record: VersionRecord) -> Reference:
    """No more than the citation's text says."""
    return Reference(
        authors=[replace(author, name=_line(author.name)) for author in agents(record.metadata, "author")],
        title=_line(record.metadata.text("title")),
        year=record.year,
        publisher=_line(record.dataset.publisher),
        edition=edition(record.major, record.state),
        pid=record.dataset.pid,
        url=record.dataset.pid_url,
        released=record.released_at.date() if record.released_at else None,
    )


def full_reference(record: VersionRecord) -> Reference:
    fields = record.metadata
    return replace(
        bare_reference(record),
        series=_lines(fields.child_texts("series", "seriesName")),
        producers=_lines(fields.child_texts("producer", "producerName")),
        funders=_lines(funder for funder, _ in funding(fields)),
        kinds=_lines(fields.texts("kindOfData")),
        collected=_lines(period.interval() for period in periods(fields, "dateOfCollection")),
        keywords=_lines(fields.child_texts("keyword", "keywordValue")),
        languages=_lines(fields.texts("language")),
        places=_lines(places(fields)),
    )


def _line(text: str) -> str:
    return " ".join(clean(text).split())


def _lines(texts: Iterable[str]) -> list[str]:
    return distinct(*map(_line, texts))
