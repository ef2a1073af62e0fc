"""What each tab of a dataset's page shows. Its template is `web/dataset/NAME.html`."""

from collections.abc import Callable
from typing import Any

from apps.core import limits
from apps.core.errors import NotFound, quoted
from apps.datasets.differences import compare_versions, version_before
from apps.datasets.models import DatasetVersion
from apps.datasets.repositories import DatasetAccess
from apps.files.folders import list_folder
from apps.files.naming import clean_directory
from apps.web.markup import Formatter
from apps.web.metadata import metadata_sections, terms_sections
from apps.web.paging import paging_of
from apps.web.protocol.views import PageRequest

Shown = dict[str, Any]
Tab = Callable[[PageRequest, DatasetAccess, DatasetVersion, Formatter], Shown]

FILES_A_PAGE, VERSIONS_A_PAGE = 25, 10


def files_tab(request: PageRequest, access: DatasetAccess, version: DatasetVersion) -> Shown:
    folder, after = clean_directory(request.GET.get("folder", "")), request.GET.get("after", "")
    listing = list_folder(request.principal, access.dataset, version, folder, after=after, size=FILES_A_PAGE)
    if folder and not (listing.folders or listing.files or after):
        raise NotFound(f"This version has no folder {quoted(folder)}.")
    names = folder.split("/") if folder else []
    return {
        "listing": listing,
        "folder": folder,
        "after": after,
        "way": [(name, "/".join(names[: depth + 1])) for depth, name in enumerate(names)],
        "inner": [(name, "/".join([*names, name])) for name in listing.folders],
        # The index holds the files of these two versions only.
        "searchable": version.file_count > FILES_A_PAGE
        and version.pk in (access.dataset.released_id, access.dataset.draft_id),
    }


def _metadata(request: PageRequest, access: DatasetAccess, version: DatasetVersion, formatted: Formatter) -> Shown:
    return {"sections": metadata_sections(version, formatted)}


def _terms(request: PageRequest, access: DatasetAccess, version: DatasetVersion, formatted: Formatter) -> Shown:
    return {"sections": terms_sections(version, formatted)}


def _versions(request: PageRequest, access: DatasetAccess, version: DatasetVersion, formatted: Formatter) -> Shown:
    paging, before = paging_of(request, VERSIONS_A_PAGE), version_before(access, version)
    return {
        "versions": paging.window.of(access.versions()),
        "paging": paging.among(access.versions().count()),
        "before": before,
        "difference": before and compare_versions(before, version, emails=False, most_files=limits.COMPARED_FILES),
    }


TEXT_TABS: dict[str, Tab] = {"metadata": _metadata, "terms": _terms, "versions": _versions}
TABS = ("files", *TEXT_TABS)
