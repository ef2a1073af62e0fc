"""EndNote's XML."""

from collections.abc import Sequence

from exporters.citations.reference import Reference
from exporters.xmlwriter import Document, Element


def render_endnote(reference: Reference) -> bytes:
    root = Document("xml", namespaces={}, declaration=True)
    record = root.child("records").child("record")
    record.add("ref-type", "59", name="Dataset")
    contributors = record.child("contributors")
    _write_list(contributors, "authors", "author", [author.name for author in reference.authors])
    _write_list(contributors, "secondary-authors", "author", reference.producers)
    _write_list(contributors, "subsidiary-authors", "author", reference.funders)
    titles = record.child("titles")
    titles.add("title", reference.title)
    _write_list(titles, "tertiary-titles", "tertiary-title", reference.series)
    record.add("section", reference.released.isoformat() if reference.released else "")
    dates = record.child("dates")
    dates.add("year", str(reference.year))
    _write_list(dates, "pub-dates", "date", reference.collected)
    record.add("edition", reference.edition)
    _write_list(record, "keywords", "keyword", reference.keywords)
    record.add_each("custom3", reference.kinds)
    record.add_each("language", reference.languages)
    record.add("publisher", reference.publisher)
    record.add_each("reviewed-item", reference.places)
    record.child("urls").child("related-urls").add("url", reference.url)
    record.add("electronic-resource-num", reference.number)
    return root.finish()


def _write_list(parent: Element, tag: str, item_tag: str, texts: Sequence[str]) -> None:
    if texts:
        parent.child(tag).add_each(item_tag, texts)
