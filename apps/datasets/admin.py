from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet, URLField
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import Values
from apps.core.admin_support.links import link, link_to, list_url, shortened
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import Operation, deletion
from apps.core.admin_support.panels import Panel
from apps.core.admin_support.pickers import NODE
from apps.core.errors import Invalid
from apps.core.principal import Principal
from apps.datasets.drafts import newest_version
from apps.datasets.models import HIDDEN, Dataset, DatasetVersion, License, State
from apps.datasets.pids import parse_pid
from apps.datasets.services.deletion import delete_draft
from apps.datasets.services.licenses import delete_license, save_license
from apps.datasets.services.publishing import Bump, publish_dataset
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import Field
from apps.metadatablocks.validator import as_list
from apps.tree.admin import PUBLISHED_FILTER, assignments_panel, node_link, title_of, with_titles

FOR_GOOD = "Everyone can see a released version, and it cannot be changed."


def _pid_matching(word: str) -> Q:
    with suppress(Invalid):
        word = parse_pid(word).key  # which also reads a DOI's URL
    return Q(pid_key__icontains=word)


@admin.register(Dataset)
class DatasetAdmin(ServiceAdmin[Dataset]):
    section = Section.CATALOG
    list_display = ("title", "doi", "within", "state")
    list_filter = (PUBLISHED_FILTER, choice_filter("draft", lambda: {"Yes": ~Q(draft=None), "No": Q(draft=None)}))
    narrow_by = ("parent_id",)
    search_fields = ("pid_key",)
    search_help_text = "By DOI, or by the title of any version."
    sortable_by = ("doi",)
    offered_as = (NODE,)
    fields = ("title", "doi", "within", "state", "files", "creator", "created_at", "published_at")
    operations = (
        Operation(
            "Publish",
            partial(publish_dataset, bump=Bump.MAJOR),
            f"The draft becomes the next major version. {FOR_GOOD}",
            applies=lambda dataset: dataset.draft_id is not None,
            in_bulk=True,
        ),
        Operation(
            "Publish as minor",
            partial(publish_dataset, bump=Bump.MINOR),
            f"The draft becomes the next minor version. {FOR_GOOD}",
            applies=lambda dataset: dataset.draft_id is not None and dataset.is_published,
        ),
        deletion(
            delete_draft,
            "The draft and the files that only it has are lost. A dataset that was never published is deleted whole.",
            label="Delete draft",
            applies=lambda dataset: dataset.draft_id is not None,
            in_bulk=True,
        ),
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Dataset]:
        return with_titles(super().get_queryset(request).select_related("parent__dataverse"))

    def matching_all(self, words: Sequence[str]) -> Q:
        """One pass over the versions, however many words there are."""
        titled = DatasetVersion.objects.filter(*(Q(title__icontains=word) for word in words))
        return Q(*map(_pid_matching, words)) | Q(pk__in=titled.values("dataset_id"))

    def choice(self, obj: Dataset) -> tuple[str, str]:
        return str(obj.pk), f"{self.title(obj)} ({obj})"

    def panels(self, obj: Dataset) -> Sequence[Panel]:
        columns = ("version", "short_title", "file_list", "updated_at")
        return [Panel("Versions", "datasets.DatasetVersion", {"dataset_id": obj.pk}, columns), assignments_panel(obj)]

    def title(self, dataset: Dataset) -> str:
        return shortened(title_of(dataset))

    @admin.display(description="DOI", ordering="pid_key")
    def doi(self, dataset: Dataset) -> str:
        return str(dataset.pid)

    @admin.display(description="in")
    def within(self, dataset: Dataset) -> str | None:
        return node_link(dataset.parent)

    def state(self, dataset: Dataset) -> str:
        if not dataset.is_published:
            return "Unpublished draft"
        public = f"Version {dataset.released.number}" if dataset.released else "Deaccessioned"
        return f"{public} and a draft" if dataset.draft_id else public

    def files(self, dataset: Dataset) -> str:
        return _files_link(newest_version(dataset))


def _files_link(version: DatasetVersion) -> str:
    count = version.file_count
    return link(list_url("files.FileEntry", version=version.pk), f"{count:,} file{'' if count == 1 else 's'}")


def _lines(field: Field, value: Any) -> Iterator[str]:
    for item in as_list(value):
        if isinstance(item, dict):
            children = [child for child in field.children.values() if child.name in item]
            yield "; ".join(f"{child.definition.title}: {', '.join(as_list(item[child.name]))}" for child in children)
        else:
            yield item


def _table(rows: Sequence[tuple[str, str]]) -> str:
    cells = format_html_join("", '<tr><th scope="row">{}</th><td>{}</td></tr>', rows)
    return format_html('<table class="facts">{}</table>', cells) if rows else "-"


@admin.register(DatasetVersion)
class VersionAdmin(ServiceAdmin[DatasetVersion]):
    section = Section.CATALOG
    list_display = ("short_title", "version", "of", "file_list", "updated_at")
    list_filter = ("state",)
    list_select_related = ("dataset",)
    narrow_by = ("dataset_id",)
    search_fields = ("title",)
    search_help_text = "By title or DOI."
    sortable_by = ()
    fields = ("of", "version", "file_list", "license", "note", "updated_at", "released_at", "described", "own_terms")
    has_events = False  # they are the dataset's

    def get_queryset(self, request: HttpRequest) -> QuerySet[DatasetVersion]:
        return super().get_queryset(request).exclude(dataset__standing=HIDDEN).defer("metadata")

    def matching(self, word: str) -> Q:
        return super().matching(word) | Q(dataset_id__in=Dataset.objects.filter(_pid_matching(word)).values("pk"))

    @admin.display(description="title")
    def short_title(self, version: DatasetVersion) -> str:
        return shortened(version.title)

    def version(self, version: DatasetVersion) -> str:
        return f"{version.number} (deaccessioned)" if version.state == State.DEACCESSIONED else version.number

    @admin.display(description="dataset")
    def of(self, version: DatasetVersion) -> str | None:
        return link_to(version.dataset)

    @admin.display(description="files")
    def file_list(self, version: DatasetVersion) -> str:
        return _files_link(version)

    @admin.display(description="metadata")
    def described(self, version: DatasetVersion) -> str:
        fields = [field for field in current_schema().fields.values() if field.name in version.metadata]
        return _table(
            [(field.display_name, "\n".join(_lines(field, version.metadata[field.name]))) for field in fields]
        )

    @admin.display(description="terms")
    def own_terms(self, version: DatasetVersion) -> str:
        return _table(list(version.terms.items()))


@admin.register(License)
class LicenseAdmin(ServiceAdmin[License]):
    section = Section.CATALOG
    list_display = ("name", "uri", "active", "is_default", "sort_order")
    list_filter = ("active",)
    search_fields = ("name", "uri", "spdx_id")
    ordering = ("sort_order", "pk")
    formfield_overrides = {URLField: {"assume_scheme": "https"}}
    edit_fields = ("name", "uri", "spdx_id", "description", "icon_uri", "active", "is_default", "sort_order")
    fields = add_fields = edit_fields
    operations = (deletion(delete_license, "Only a licence that no dataset uses can be deleted."),)

    def create(self, principal: Principal, values: Values) -> License:
        return save_license(principal, License(**values))

    def update(self, principal: Principal, obj: License, values: Values) -> None:
        save_license(principal, License(pk=obj.pk, **values))
