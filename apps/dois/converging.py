"""Makes what DataCite holds agree with a dataset as it is now, whatever has happened to either in between."""

from base64 import b64encode
from collections.abc import Mapping

from apps.core.errors import Refused, quoted
from apps.core.pages import citation_page
from apps.datasets.models import Dataset
from apps.datasets.records import export_record, version_record
from apps.dois import datacite
from apps.dois.datacite import NOTHING, Held
from apps.dois.models import DoiState, Registration
from exporters.datacite import DATACITE


def converge(registration: Registration, dataset: Dataset | None) -> Held:
    """`dataset` is None once it is gone. It can be repeated, so a lost answer does no harm."""
    doi, page = registration.doi, citation_page(f"doi:{registration.doi}")
    held = datacite.fetch(doi)
    if held.state not in DoiState.values:
        raise Refused(f"DataCite has it in the state {quoted(held.state)}, which only DataCite can change.")
    if held.url not in ("", page, registration.url) and not registration.taken_over:
        if dataset is None:
            return NOTHING
        raise Refused(f"At DataCite this DOI leads to {quoted(held.url, 200)}. Take it over to have it lead here.")
    if dataset and dataset.released:
        xml = b"".join(DATACITE.pieces(export_record(dataset, dataset.released, emails=False)))
        return _change(doi, DoiState.FINDABLE, {"event": "publish", "url": page, "xml": b64encode(xml).decode()})
    if dataset and dataset.is_published:
        return _withdraw(doi, held.state, page, dataset)
    return _keep_unpublished(registration, held, page if dataset else "")


def _withdraw(doi: str, state: str, page: str, dataset: Dataset) -> Held:
    if state in (DoiState.FINDABLE, DoiState.REGISTERED):
        event = {"event": "hide"} if state == DoiState.FINDABLE else {}
        return _change(doi, DoiState.REGISTERED, {"url": page, **event})
    # It was withdrawn before DataCite heard of its release. It may have been cited, so it must lead to the tombstone.
    record = version_record(dataset, dataset.versions.filter(released_at__isnull=False).latest("pk"), emails=False)
    citation = {
        "titles": [{"title": record.metadata.text("title") or "(:unav)"}],
        "creators": [{"name": name} for name in record.metadata.child_texts("author", "authorName") or ["(:unav)"]],
        "publisher": record.dataset.publisher,
        "publicationYear": record.year,
        "types": {"resourceTypeGeneral": "Dataset"},
    }
    return _change(doi, DoiState.REGISTERED, {"event": "register", "url": page, **citation})


def _keep_unpublished(registration: Registration, held: Held, page: str) -> Held:
    """`page` is empty if the dataset is gone. Nothing of a draft's metadata leaves the site."""
    if held.state == DoiState.FINDABLE and registration.was_published:
        return _change(registration.doi, DoiState.REGISTERED, {"event": "hide"})
    if held.state == DoiState.ABSENT and page:
        return _change(registration.doi, DoiState.DRAFT, {"url": page})
    if held.state == DoiState.DRAFT and not page:
        datacite.delete(registration.doi)
        return NOTHING
    return held


def _change(doi: str, wanted: DoiState, attributes: Mapping[str, object]) -> Held:
    """DataCite answers 200 to an event that it has not carried out, so the state is checked."""
    held = datacite.put(doi, attributes)
    if held.state != wanted:
        raise Refused(f"DataCite left it {quoted(held.state)}, and did not make it '{wanted}'.")
    return held
