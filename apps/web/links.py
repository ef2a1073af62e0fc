"""Links between pages. They name no host, and they carry a private URL's token on."""

from urllib.parse import urlencode

from django.conf import settings
from django.http import HttpRequest

from apps.core import pages
from apps.datasets.models import Dataset, DatasetVersion
from apps.web.protocol.views import PREVIEW_TOKEN


def link(address: str, /, **query: object) -> str:
    """Parameters that are empty are left out."""
    path = address.removeprefix(settings.SITE_URL)
    if not (given := {name: value for name, value in query.items() if value}):
        return path
    return f"{path}{'&' if '?' in path else '?'}{urlencode(given, doseq=True, safe=':/')}"


def link_within(request: HttpRequest, address: str, /, **query: object) -> str:
    """To something of the dataset being read."""
    return link(address, **query, **{PREVIEW_TOKEN: getattr(request, "preview_token", "")})


def version_name(dataset: Dataset, version: DatasetVersion | None) -> str:
    """An address names no version for the newest release, so that it goes on leading to the newest."""
    return "" if version is None or version.pk == dataset.released_id else version.number


def dataset_link(request: HttpRequest, dataset: Dataset, version: DatasetVersion | None = None, **query: object) -> str:
    return link_within(request, pages.dataset_page(str(dataset.pid), version_name(dataset, version)), **query)


def file_link(request: HttpRequest, file_id: int, dataset: Dataset, version: DatasetVersion) -> str:
    return link_within(request, pages.file_page(file_id), version=version_name(dataset, version))


def facet_filter(name: str, value: str) -> str:
    """A search's `fq`, as the API takes it."""
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return f'{name}:"{escaped}"'
