"""Writes SWORD's answers. The R client reads some children and attributes by position, so their order matters."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from django.utils import timezone

from apps.core.site_settings import API_TERMS, MAX_UPLOAD_BYTES
from apps.datasets.citations import cite
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.repositories import ListedDataset
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import publisher
from apps.files.records import VersionFiles
from apps.sword_api.names import APP, ATOM, BINARY, DCTERMS, SIMPLE_ZIP, SWORD, address, study_address
from exporters.records import Fields
from exporters.xmlwriter import Document, Element

NAMESPACES = {"": ATOM, "dcterms": DCTERMS, "sword": SWORD}
GENERATOR = {"uri": "http://www.swordapp.org/", "version": "2.0"}


def timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def service_document(dataverses: Iterable[Dataverse]) -> bytes:
    service = Document("service", namespaces={"": APP, "atom": ATOM, "sword": SWORD}, declaration=True)
    workspace = service.child("workspace")
    workspace.child("atom:title", publisher(), type="text")
    for dataverse in dataverses:
        collection = workspace.child("collection", href=collection_address(dataverse))
        collection.child("atom:title", dataverse.name, type="text")
        collection.child("sword:collectionPolicy", API_TERMS())
        collection.child("sword:mediation", "false")
        collection.add_each("sword:acceptPackaging", [SIMPLE_ZIP, BINARY])
        collection.child("accept", "application/atom+xml;type=entry")
    service.child("atom:generator", **GENERATOR)
    service.child("sword:version", "2.0")
    service.child("sword:maxUploadSize", str(MAX_UPLOAD_BYTES() // 1024))  # in kilobytes
    return service.finish()


def collection_address(dataverse: Dataverse) -> str:
    return address(f"collection/dataverse/{dataverse.alias}")


def collection_feed(dataverse: Dataverse, datasets: Iterable[ListedDataset]) -> Iterator[bytes]:
    feed = Document("feed", namespaces={"": ATOM, "state": f"{SWORD}state"}, declaration=True)
    _head(feed, collection_address(dataverse), dataverse.name, timezone.now())
    for dataset in datasets:
        entry = feed.child("entry", **{"xml:base": study_address("edit", dataset.pid)})
        _head(entry, study_address("edit", dataset.pid), dataset.title, dataset.updated_at)
        entry.child("link", href=study_address("edit-media", dataset.pid), rel="edit-media")
        yield feed.flush()
    feed.child("state:dataverseHasBeenReleased", _word(dataverse.is_published))
    feed.child("generator", **GENERATOR)
    yield feed.finish()


def dataverse_receipt(dataverse: Dataverse) -> bytes:
    entry = Document("entry", namespaces=NAMESPACES, declaration=True)
    _head(entry, collection_address(dataverse), dataverse.name, timezone.now())
    entry.child("link", href=address(f"edit/dataverse/{dataverse.alias}"), rel="edit")
    entry.child("sword:treatment", "Published.")
    entry.child("generator", **GENERATOR)
    return entry.finish()


def dataset_receipt(dataset: Dataset, version: DatasetVersion, *, unused: Sequence[str] = ()) -> bytes:
    """`unused` are the terms of a deposited entry that were not stored."""
    edit = study_address("edit", dataset.pid)
    entry = Document("entry", namespaces=NAMESPACES, declaration=True)
    _head(entry, edit, version.title, version.updated_at)
    entry.child("dcterms:bibliographicCitation", cite(dataset, version).text)
    entry.child("link", href=edit, rel="edit")
    entry.child("link", href=edit, rel=f"{SWORD}add")
    entry.child("link", href=study_address("edit-media", dataset.pid), rel="edit-media")
    statement_url = study_address("statement", dataset.pid)
    entry.child("link", href=statement_url, rel=f"{SWORD}statement", type="application/atom+xml; type=feed")
    entry.child("link", href=dataset.pid.url, rel="alternate")
    state = "Kept as a draft." if version.is_draft else f"Published as version {version.number}."
    left_out = f" No field takes these terms, so they were not stored: {', '.join(unused)}." if unused else ""
    entry.child("sword:treatment", state + left_out)
    entry.child("generator", **GENERATOR)
    return entry.finish()


def statement(dataset: Dataset, version: DatasetVersion, *, locked: bool, minor: bool) -> Iterator[bytes]:
    edit = study_address("edit", dataset.pid)
    feed = Document("feed", namespaces={"": ATOM}, declaration=True)
    _head(feed, edit, version.title, version.updated_at)
    feed.child("link", href=edit, rel="self")
    feed.child("author").child("name", "; ".join(map(_author, Fields(version.metadata).groups("author"))))
    states = {"latestVersionState": version.state, "locked": _word(locked), "isMinorUpdate": _word(minor)}
    for term, value in states.items():
        feed.child("category", value, term=term, scheme=f"{SWORD}state", label="State")
    for file in VersionFiles(dataset, version):
        url = address(f"edit-media/file/{file.id}/{file.label}")
        entry = feed.child("entry")
        _head(entry, url, f"Resource {url}", file.updated_at)
        entry.child("summary", "Resource Part", type="text")
        entry.child("content", type=file.content_type, src=url)
        entry.child("link", href=file.download_url, rel="enclosure")
        yield feed.flush()
    yield feed.finish()


def _head(element: Element, url: str, title: str, updated_at: datetime) -> None:
    element.child("id", url)
    element.child("title", title, type="text")
    element.child("updated", timestamp(updated_at))


def _author(author: Fields) -> str:
    name, affiliation = author.text("authorName"), author.text("authorAffiliation")
    return f"{name} ({affiliation})" if affiliation else name


def _word(truth: bool) -> str:
    return "true" if truth else "false"
