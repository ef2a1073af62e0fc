from collections.abc import Sequence

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.lists import Section
from apps.core.admin_support.panels import Panel
from apps.metadatablocks.models import MetadataBlock, MetadataField

FIELD_COLUMNS = ("name", "title", "type", "parent", "required", "multiple", "facetable", "term_count")


@admin.register(MetadataBlock)
class BlockAdmin(ServiceAdmin[MetadataBlock]):
    section = Section.CATALOG
    list_display = ("display_name", "name", "field_count", "usable_in")
    search_fields = ("name", "display_name")
    ordering = ("pk",)
    fields = ("display_name", "name", "uri", "usable_in")

    def get_queryset(self, request: HttpRequest) -> QuerySet[MetadataBlock]:
        return super().get_queryset(request).annotate(Count("fields"))

    def panels(self, obj: MetadataBlock) -> Sequence[Panel]:
        return [Panel("Fields", "metadatablocks.MetadataField", {"block_id": obj.pk}, FIELD_COLUMNS)]

    @admin.display(description="fields")
    def field_count(self, block: MetadataBlock) -> object:
        return vars(block)["fields__count"]

    def usable_in(self, block: MetadataBlock) -> str:
        return f"{block.dataverse_alias} and below" if block.dataverse_alias else "Every dataverse"


@admin.register(MetadataField)
class FieldAdmin(ServiceAdmin[MetadataField]):
    list_display = (*FIELD_COLUMNS, "block")
    list_filter = ("type", "required", "facetable")
    list_per_page = 200
    narrow_by = ("block_id",)
    search_fields = ("name", "title")
    ordering = ("block_id", "position")
    fields = ("block", *FIELD_COLUMNS[:-1], "description", "watermark", "display_format", "term_uri", "vocabulary")
    has_events = False

    @admin.display(description="terms")
    def term_count(self, field: MetadataField) -> int | None:
        return len(field.terms) or None

    def vocabulary(self, field: MetadataField) -> str:
        return "\n".join(f"{value} (retired)" if retired else value for value, _, _, retired in field.terms) or "-"
