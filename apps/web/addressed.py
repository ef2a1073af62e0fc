"""The dataset and version that an address names, in Dataverse's parameters."""

from apps.core.errors import Invalid, NotFound, quoted
from apps.core.text import as_id
from apps.datasets.models import DatasetVersion
from apps.datasets.pids import parse_pid
from apps.datasets.repositories import DRAFT, LATEST, DatasetAccess, access_dataset
from apps.web.protocol.views import PageRequest


def id_in(request: PageRequest, name: str) -> int:
    given = request.GET.get(name, "")
    if (number := as_id(given)) is None:
        raise Invalid(f"The parameter {name} must be a number, not {quoted(given)}.")
    return number


def named_dataset(request: PageRequest) -> DatasetAccess:
    if "id" in request.GET and "persistentId" not in request.GET:
        return access_dataset(request.principal, id_in(request, "id"))
    if not request.GET.get("persistentId"):
        raise Invalid("The address names no dataset: it needs a persistentId.")
    return access_dataset(request.principal, parse_pid(request.GET["persistentId"]))


def version_reference(request: PageRequest) -> str:
    given = request.GET.get("version", "")
    return DRAFT if given.upper() == "DRAFT" else given


def named_version(request: PageRequest, access: DatasetAccess) -> DatasetVersion:
    """By default the newest release, else the draft, else what was withdrawn last. Its content may be closed."""
    reference = version_reference(request)
    if not reference and access.dataset.released:
        return access.dataset.released
    return access.version(reference or LATEST, deaccessioned=True)


def readable_version(request: PageRequest, access: DatasetAccess) -> DatasetVersion:
    version = named_version(request, access)
    if not access.sees_content(version):
        raise NotFound(f"Version {version.number} of this dataset has been withdrawn.")
    return version
