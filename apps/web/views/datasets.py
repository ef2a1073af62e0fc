"""A dataset's landing page, or its tombstone."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Self

from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import path

from apps.community.models.reuses import Reuse
from apps.community.models.topics import Topic
from apps.community.reuses import is_reused, reuses_of_dataset
from apps.community.topics.repositories import topics_of
from apps.core import pages
from apps.core.errors import Invalid, quoted
from apps.core.site_cache import site_revision
from apps.datasets.citations import cite
from apps.datasets.exports import embedded_json_ld
from apps.datasets.licensing import all_licenses
from apps.datasets.models import DatasetVersion, State
from apps.datasets.output_cache import cached_bytes
from apps.datasets.repositories import DRAFT, DatasetAccess
from apps.datasets.signposting import link_header
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import visible_owners
from apps.dois.repositories import is_registered
from apps.files.archives import holds_bytes
from apps.files.folders import FolderPage
from apps.metadatablocks.value_types import is_url
from apps.web.addressed import named_dataset, named_version, version_reference
from apps.web.dataset_tabs import TABS, TEXT_TABS, Shown, files_tab
from apps.web.links import dataset_link, facet_filter, link, version_name
from apps.web.markup import Formatter
from apps.web.protocol.views import PageRequest, page
from apps.web.views.collections import NEWEST_REUSES
from exporters.citations import CITATION_FORMATS
from exporters.plugin import installed_exporters
from exporters.records import Fields

TAGS_SHOWN = 30


@dataclass(frozen=True)
class Surroundings:
    """What the page shows that can change with no write to the dataset, or differ by reader. It is never cached."""

    owners: list[Dataverse]
    registered: bool
    topics: list[Topic]
    reuses: list[Reuse]
    offers_draft: bool

    @classmethod
    def of(cls, access: DatasetAccess, version: DatasetVersion) -> Self:
        found = access.dataset
        return cls(
            owners=visible_owners(access.principal, found),
            registered=is_registered(found),
            topics=topics_of([found])[found.pk],
            reuses=list(NEWEST_REUSES.of(reuses_of_dataset(access.principal, found))) if is_reused(found) else [],
            offers_draft=found.draft is not None and not version.is_draft and access.sees_drafts,
        )

    def key(self) -> Hashable:
        """All that the templates read of these. The site's name is the root's, once that is published."""
        return (
            tuple((owner.alias, owner.name, owner.is_published) for owner in self.owners),
            self.registered,
            tuple((topic.name, topic.title) for topic in self.topics),
            tuple((reuse.slug, reuse.title, reuse.type) for reuse in self.reuses),
            self.offers_draft,
        )


@page()
def dataset(request: PageRequest) -> HttpResponse:
    site_revision()  # before the dataset, or its old state could be cached under a newer revision
    access = named_dataset(request)
    found = access.dataset
    if version_reference(request) == DRAFT and found.draft is None and access.sees_drafts:
        return HttpResponseRedirect(dataset_link(request, found))  # it has been published or discarded since
    version = named_version(request, access)
    if not access.sees_content(version):
        return render(request, "web/tombstone.html", cited(access, version))
    tab = request.GET.get("tab") or "files"
    if tab not in TABS:
        raise Invalid(f"The tab must be one of {', '.join(TABS)}, not {quoted(tab)}.")
    response = HttpResponse(_content(request, access, version, tab))
    if version.state == State.RELEASED:
        response["Link"] = cached_bytes("links", found, version, lambda: link_header(found, version).encode()).decode()
    return response


def _content(request: PageRequest, access: DatasetAccess, version: DatasetVersion, tab: str) -> bytes:
    """Whatever rests on a permission is read anew, and a rendering is used again only if all of that came out alike."""
    around = Surroundings.of(access, version)
    files = files_tab(request, access, version) if tab == "files" else {}
    listing: FolderPage | None = files.get("listing")

    def rendered() -> bytes:
        formatted = Formatter()
        shown = _citation(access, version) | vars(around) | _overview(request, access, version, formatted)
        shown |= files or TEXT_TABS[tab](request, access, version, formatted)
        shown["tab"] = tab
        shown["zippable"] = (listing and listing.shows_bytes) or holds_bytes(version)
        return render_to_string(f"web/dataset/{tab}.html", shown, request).encode()

    # A session may hold messages, and which versions are listed depends on the reader.
    is_anonymous = not (request.account or request.preview_token or request.session.session_key)
    if not is_anonymous or version.state != State.RELEASED or tab == "versions":
        return rendered()
    form = ("page", request.get_full_path(), around.key(), listing and listing.key())
    return cached_bytes(form, access.dataset, version, rendered)


def cited(access: DatasetAccess, version: DatasetVersion) -> Shown:
    """What every page of a dataset shows of it, and all that a tombstone does."""
    owners, registered = visible_owners(access.principal, access.dataset), is_registered(access.dataset)
    return _citation(access, version) | {"owners": owners, "registered": registered}


def _citation(access: DatasetAccess, version: DatasetVersion) -> Shown:
    return {
        "access": access,
        "dataset": access.dataset,
        "version": version,
        "citation": cite(access.dataset, version),
        "citation_formats": CITATION_FORMATS,
        "named": link("", persistentId=access.dataset.pid, version=version.number),
        "forward": version.deaccession_url if is_url(version.deaccession_url) else "",
        "license": all_licenses()[version.license_id] if version.license_id else None,
    }


def _overview(request: PageRequest, access: DatasetAccess, version: DatasetVersion, formatted: Formatter) -> Shown:
    values, found = Fields(version.metadata), access.dataset
    descriptions = values.child_texts("dsDescription", "dsDescriptionValue")
    tags = {"subject_ss": values.texts("subject"), "keywordValue_ss": values.child_texts("keyword", "keywordValue")}
    subjects, keywords = (
        {text: link("/search", fq=facet_filter(name, text)) for text in texts[:TAGS_SHOWN]}
        for name, texts in tags.items()
    )
    is_public = version.state == State.RELEASED
    return {
        "subtitle": values.text("subtitle"),
        "authors": values.child_texts("author", "authorName"),
        "abstract": descriptions[0] if descriptions else "",
        "descriptions": list(map(formatted, descriptions)),
        "subjects": subjects,
        "keywords": keywords,
        "locks": access.locks() if version.is_draft else (),
        "exporters": {name: one.display_name for name, one in installed_exporters().items() if one.visible},
        "tabs": TABS,
        "json_ld": embedded_json_ld(found, version) if is_public else "",
        "canonical": pages.dataset_page(str(found.pid), version_name(found, version)) if is_public else "",
    }


routes = [path("dataset.xhtml", dataset)]
