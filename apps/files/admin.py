from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.defaultfilters import filesizeformat

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.links import link_to, shortened
from apps.core.text import as_id
from apps.datasets.models import DatasetVersion
from apps.files.entries import entries_of
from apps.files.models import FileEntry
from apps.files.repositories import existing_entries


class VersionFilter(admin.SimpleListFilter):
    """Offers only the version that a link has named."""

    title = parameter_name = "version"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        chosen = self.value()
        self.version = DatasetVersion.objects.defer("metadata").filter(pk=as_id(chosen or "") or 0).first()
        return [] if chosen is None else [(chosen, shortened(self.version or "A deleted draft"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[FileEntry]) -> QuerySet[FileEntry]:
        return queryset & entries_of(self.version) if self.version else queryset.none()


@admin.register(FileEntry)
class FileEntryAdmin(ServiceAdmin[FileEntry]):
    list_display = ("label", "directory", "size", "media_type", "restricted", "of")
    list_filter = (VersionFilter, "restricted")
    list_select_related = ("file", "dataset")
    search_fields = ("label", "directory")
    fields = (*list_display, "description", "file_number", "sha256")
    has_events = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[FileEntry]:
        return super().get_queryset(request) & existing_entries()

    def size(self, entry: FileEntry) -> str:
        return filesizeformat(entry.file.size)

    def media_type(self, entry: FileEntry) -> str:
        return entry.file.content_type

    @admin.display(description="dataset")
    def of(self, entry: FileEntry) -> str | None:
        return link_to(entry.dataset)

    @admin.display(description="file id")
    def file_number(self, entry: FileEntry) -> int:
        return int(entry.file_id)

    @admin.display(description="SHA-256")
    def sha256(self, entry: FileEntry) -> str:
        return entry.file.sha256
