"""A version's citation in the formats that reference managers import."""

from collections.abc import Callable
from dataclasses import dataclass

from exporters.citations.bibtex import render_bibtex
from exporters.citations.csl import render_csl
from exporters.citations.endnote import render_endnote
from exporters.citations.reference import Reference
from exporters.citations.ris import render_ris


@dataclass(frozen=True)
class CitationFormat:
    name: str
    media_type: str
    extension: str
    render: Callable[[Reference], bytes]


CITATION_FORMATS = (
    CitationFormat("BibTeX", "text/plain; charset=utf-8", "bib", render_bibtex),
    CitationFormat("RIS", "text/plain; charset=utf-8", "ris", render_ris),
    CitationFormat("EndNote", "text/xml; charset=utf-8", "xml", render_endnote),
    CitationFormat("CSL", "application/json", "json", render_csl),
)
