"""FAIR Signposting: the typed links of a landing page, for its Link header and as a link set (RFC 9264).

The caller has checked that the version's content may be seen.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from django.conf import settings

from apps.core.pages import dataset_page
from apps.datasets.exports import export_url
from apps.datasets.licensing import all_licenses
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.repositories import reference_to
from apps.files.records import VersionFiles
from exporters.agents import agents
from exporters.plugin import installed_exporters
from exporters.records import Fields
from exporters.text import iri, uri

LINKSET = "application/linkset+json"
# Proxies refuse long headers. As the profile advises, more links of one relation are left to the link set alone.
HEADER_LINKS = 5
HEADER_LINK_CHARACTERS = 300
HEADER_EXPORTS = ("schema.org", "Datacite")


@dataclass(frozen=True, slots=True)
class Link:
    href: str
    media_type: str = ""

    def target(self) -> dict[str, str]:
        return {"href": self.href, "type": self.media_type} if self.media_type else {"href": self.href}

    def in_header(self, relation: str) -> str:
        bare_type = uri(self.media_type.partition(";")[0].strip())
        return f'<{uri(self.href)}>; rel="{relation}"' + (f'; type="{bare_type}"' if bare_type else "")


def link_header(dataset: Dataset, version: DatasetVersion) -> str:
    """Of a bounded length, and in at most one query."""
    address = f"{settings.SITE_URL}/api/datasets/{dataset.pk}/versions/{reference_to(version)}/linkset"
    links = {
        **_links(dataset, version, HEADER_EXPORTS),
        "item": list(_items(dataset, version)) if 0 < version.file_count <= HEADER_LINKS else [],
        "linkset": [Link(address, LINKSET)],
    }
    written = ([link.in_header(relation) for link in some] for relation, some in links.items())
    fitting = (some for some in written if len(some) <= HEADER_LINKS)
    return ", ".join(link for some in fitting for link in some if len(link) <= HEADER_LINK_CHARACTERS)


def linkset(dataset: Dataset, version: DatasetVersion, *, standard: bool) -> dict[str, Any]:
    """For `json_pieces`. Dataverse gives the licence as an object, where the `standard` has a list."""
    page = dataset_page(str(dataset.pid), "" if version.pk == dataset.released_id else version.number)
    links = _links(dataset, version, installed_exporters())
    of_page: dict[str, Any] = {relation: [link.target() for link in some] for relation, some in links.items() if some}
    if "license" in of_page and not standard:
        of_page["license"] = of_page["license"][0]
    if version.file_count:
        of_page["item"] = (item.target() for item in _items(dataset, version))
    of_files = ({"anchor": item.href, "collection": [{"href": page}]} for item in _items(dataset, version))
    return {"linkset": chain([{"anchor": page, **of_page}], of_files)}


def _links(dataset: Dataset, version: DatasetVersion, formats: Iterable[str]) -> Mapping[str, list[Link]]:
    exporters = installed_exporters()
    exports = [Link(export_url(dataset, version, name), exporters[name].media_type) for name in formats]
    # A DOI's agency answers with the citation when it is asked for this type.
    negotiated = [Link(dataset.pid.url, "application/vnd.citationstyles.csl+json")] if dataset.protocol == "doi" else []
    license = iri(all_licenses()[version.license_id].uri) if version.license_id else ""
    return {
        "cite-as": [Link(dataset.pid.url)],
        "type": [Link("https://schema.org/AboutPage"), Link("https://schema.org/Dataset")],
        "author": [Link(author.url) for author in agents(Fields(version.metadata), "author") if author.url],
        "license": [Link(license)] if license else [],
        "describedby": negotiated + exports,
    }


def _items(dataset: Dataset, version: DatasetVersion) -> Iterator[Link]:
    for file in VersionFiles(dataset, version):
        yield Link(file.download_url, file.content_type)
