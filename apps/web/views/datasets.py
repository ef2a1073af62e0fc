"""A dataset's landing page, or its tombstone."""

from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import path

from apps.community.reuses import reuses_of_dataset
from apps.community.topics.repositories import topics_of
from apps.core import pages
from apps.core.errors import Invalid, quoted
from apps.datasets.citations import cite
from apps.datasets.exports import embedded_json_ld
from apps.datasets.licensing import all_licenses
from apps.datasets.models import DatasetVersion, State
from apps.datasets.repositories import DRAFT, DatasetAccess
from apps.datasets.signposting import link_header
from apps.dataverses.repositories import visible_owners
from apps.dois.repositories import is_registered
from apps.files.archives import holds_bytes
from apps.metadatablocks.value_types import is_url
from apps.web.addressed import named_dataset, named_version, version_reference
from apps.web.dataset_tabs import TABS, Shown
from apps.web.links import dataset_link, facet_filter, link, version_name
from apps.web.markup import Formatter
from apps.web.protocol.views import PageRequest, page
from apps.web.views.collections import NEWEST_REUSES
from exporters.citations import CITATION_FORMATS
from exporters.plugin import installed_exporters
from exporters.records import Fields

TAGS_SHOWN = 30


@page()
def dataset(request: PageRequest) -> HttpResponse:
    access = named_dataset(request)
    found = access.dataset
    if version_reference(request) == DRAFT and found.draft is None and access.sees_drafts:
        return HttpResponseRedirect(dataset_link(request, found))  # it has been published or discarded since
    version = named_version(request, access)
    if not access.sees_content(version):
        return render(request, "web/tombstone.html", cited(access, version))
    tab, formatted = request.GET.get("tab") or "files", Formatter()
    if tab not in TABS:
        raise Invalid(f"The tab must be one of {', '.join(TABS)}, not {quoted(tab)}.")
    shown = cited(access, version) | _overview(access, version, formatted) | {"tab": tab, "tabs": TABS}
    shown |= TABS[tab](request, access, version, formatted)
    is_public = version.state == State.RELEASED
    if is_public:
        shown["json_ld"] = embedded_json_ld(found, version)
        shown["canonical"] = pages.dataset_page(str(found.pid), version_name(found, version))
    response = render(request, f"web/dataset/{tab}.html", shown)
    if is_public:
        response["Link"] = link_header(found, version)
    return response


def cited(access: DatasetAccess, version: DatasetVersion) -> Shown:
    """What every page of a dataset shows of it, and all that a tombstone does."""
    return {
        "access": access,
        "dataset": access.dataset,
        "version": version,
        "owners": visible_owners(access.principal, access.dataset),
        "citation": cite(access.dataset, version),
        "registered": is_registered(access.dataset),
        "citation_formats": CITATION_FORMATS,
        "named": link("", persistentId=access.dataset.pid, version=version.number),
        "forward": version.deaccession_url if is_url(version.deaccession_url) else "",
        "license": all_licenses()[version.license_id] if version.license_id else None,
    }


def _overview(access: DatasetAccess, version: DatasetVersion, formatted: Formatter) -> Shown:
    values, found = Fields(version.metadata), access.dataset
    descriptions = values.child_texts("dsDescription", "dsDescriptionValue")
    tags = {"subject_ss": values.texts("subject"), "keywordValue_ss": values.child_texts("keyword", "keywordValue")}
    subjects, keywords = (
        {text: link("/search", fq=facet_filter(name, text)) for text in texts[:TAGS_SHOWN]}
        for name, texts in tags.items()
    )
    return {
        "subtitle": values.text("subtitle"),
        "authors": values.child_texts("author", "authorName"),
        "abstract": descriptions[0] if descriptions else "",
        "descriptions": list(map(formatted, descriptions)),
        "subjects": subjects,
        "keywords": keywords,
        "locks": access.locks() if version.is_draft else (),
        "zippable": holds_bytes(version),
        "exporters": {name: one.display_name for name, one in installed_exporters().items() if one.visible},
        "topics": topics_of([found])[found.pk],
        "reuses": NEWEST_REUSES.of(reuses_of_dataset(access.principal, found)),
    }


routes = [path("dataset.xhtml", dataset)]
