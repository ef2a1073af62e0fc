"""Runs an exporter on a version, through a cache whose key holds everything that the output depends on.

The caller has checked that the version may be seen: the output is the same for everyone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from django.conf import settings

from apps.core import limits
from apps.core.errors import Invalid, Refused, quoted
from apps.core.paging import EVERYTHING, Page
from apps.datasets.citations import cite
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.output_cache import cached_bytes, cached_output
from apps.datasets.records import dataverse_record, export_record, version_record
from apps.datasets.repositories import DatasetAccess, reference_to
from apps.dataverses.repositories import dataverses_above
from apps.files.records import VersionFiles
from exporters.citations import CITATION_FORMATS
from exporters.citations.reference import bare_reference, full_reference
from exporters.plugin import installed_exporters
from exporters.schema_org import dataset_json_ld

EMBEDDED_FILES = 100

# With these escaped, no text can end the script element that holds it or open a comment there.
_IN_SCRIPT = {b"<": rb"\u003c", b">": rb"\u003e", b"&": rb"\u0026"}


@dataclass(frozen=True)
class Export:
    media_type: str
    content: bytes | Iterator[bytes]
    file_name: str = ""


def export_version(dataset: Dataset, version: DatasetVersion, name: str) -> Export:
    exporter = installed_exporters().get(name)
    if exporter is None:
        raise Refused(f"Export Failed: there is no exporter {quoted(name)}. Use {', '.join(installed_exporters())}.")
    above = dataverses_above(dataset) if exporter.names_owners else []
    owners = tuple(dataverse_record(owner) for owner in above if owner.is_published)

    def render() -> Iterator[bytes]:
        record = export_record(dataset, version, owners)
        if exporter.samples_files:
            record = replace(record, files=VersionFiles(dataset, version, Page(limit=limits.CATALOG_FILES)))
        return exporter.pieces(record)

    return Export(exporter.media_type, cached_output((name, owners), dataset, version, render))


def export_citation(access: DatasetAccess, version: DatasetVersion, name: str) -> Export:
    """In one of the CITATION_FORMATS, or as `Internal`: the site's own HTML. Letter case does not matter."""
    dataset = access.dataset
    if name.lower() == "internal":
        return Export("text/html; charset=utf-8", cite(dataset, version).html.encode(), f"{dataset.pid.slug}.html")
    chosen = next((known for known in CITATION_FORMATS if known.name.lower() == name.lower()), None)
    if chosen is None:
        names = ", ".join(known.name for known in CITATION_FORMATS)
        raise Invalid(f"There is no citation format {quoted(name)}. Use {names} or Internal.")
    record = version_record(dataset, version, emails=False)
    reference = full_reference(record) if access.sees_content(version) else bare_reference(record)
    return Export(chosen.media_type, chosen.render(reference), f"{dataset.pid.slug}.{chosen.extension}")


def embedded_json_ld(dataset: Dataset, version: DatasetVersion) -> str:
    """The schema.org export with its first files only, escaped so that it is safe inside a script element."""

    def render() -> bytes:
        page = EVERYTHING if version.file_count <= EMBEDDED_FILES else Page(limit=EMBEDDED_FILES)
        content = b"".join(dataset_json_ld(export_record(dataset, version), VersionFiles(dataset, version, page)))
        for character, escape in _IN_SCRIPT.items():
            content = content.replace(character, escape)
        return content

    return cached_bytes("embedded", dataset, version, render).decode()


def export_url(dataset: Dataset, version: DatasetVersion, name: str) -> str:
    """That of the newest release names no version, as in Dataverse."""
    query = {"exporter": name, "persistentId": str(dataset.pid)}
    if version.pk != dataset.released_id:
        query["version"] = reference_to(version)
    return f"{settings.SITE_URL}/api/datasets/export?{urlencode(query, safe=':/')}"
