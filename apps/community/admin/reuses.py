from functools import partial
from typing import cast

from django.contrib import admin
from django.db.models import Q

from apps.community import reusing
from apps.community.models.reuses import Reuse
from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import Values
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import Operation, deletion
from apps.core.admin_support.panels import Panel
from apps.core.principal import Principal

STATES = {
    "Public": Q(private=False, deleted_at=None),
    "Private": Q(private=True, deleted_at=None),
    "Deleted": ~Q(deleted_at=None),
}


@admin.register(Reuse)
class ReuseAdmin(ServiceAdmin[Reuse]):
    section = Section.CATALOG
    list_display = ("title", "type", "organization", "creator", "private", "created_at")
    list_select_related = ("organization", "creator")
    list_filter = (choice_filter("state", lambda: STATES), "type")
    search_fields = ("title", "url")
    search_help_text = "By title or URL."
    edit_fields = ("title", "description", "url", "private")
    fields = (*edit_fields, "type", "topic", "organization", "creator", "featured", "created_at", "deleted_at")
    operations = (
        Operation(
            "Feature",
            partial(reusing.feature_reuse, featured=True),
            "Lists can be narrowed to the featured ones.",
            applies=lambda reuse: not reuse.featured,
        ),
        Operation(
            "Stop featuring",
            partial(reusing.feature_reuse, featured=False),
            "It stays as visible as it is.",
            applies=lambda reuse: reuse.featured,
        ),
        Operation(
            "Put in the trash",
            reusing.trash_reuse,
            "It is hidden, with its discussions. Its owner can restore it.",
            applies=lambda reuse: not reuse.deleted_at,
            in_bulk=True,
        ),
        Operation(
            "Restore",
            partial(reusing.update_reuse, changes={"deleted_at": None}),
            "It shows as it did before.",
            applies=lambda reuse: bool(reuse.deleted_at),
        ),
        deletion(reusing.purge_reuse, "Its discussions are deleted too. Its datasets stay.", in_bulk=True),
    )

    def update(self, principal: Principal, obj: Reuse, values: Values) -> None:
        reusing.update_reuse(principal, obj, cast(reusing.ReuseChanges, values))

    def panels(self, obj: Reuse) -> list[Panel]:
        return [Panel("Discussions", "community.Discussion", {"reuse_id": obj.pk}, ("title", "author", "created_at"))]
