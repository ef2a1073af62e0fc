from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import ServiceForm, Values
from apps.core.admin_support.links import link_to
from apps.core.admin_support.lists import Section
from apps.core.admin_support.operations import deletion
from apps.core.principal import Principal
from apps.dataverses.repositories import find_dataverse
from apps.links.models import Link
from apps.links.services import link_node, unlink_node
from apps.tree.admin import dataverse_field, node_field, node_link, specific, with_titles


class LinkForm(ServiceForm):
    node = node_field(label="Dataset or dataverse")
    shown_in = dataverse_field()


def _unlink(principal: Principal, link: Link) -> None:
    unlink_node(principal, link.node, link.dataverse)


@admin.register(Link)
class LinkAdmin(ServiceAdmin[Link]):
    section = Section.CATALOG
    list_display = fields = ("linked", "into", "made_by", "created_at")
    search_fields = ("dataverse__alias", "dataverse__name")
    narrow_by = ("origin_id",)
    form = LinkForm
    add_fields = ("node", "shown_in")
    has_events = False
    operations = (
        deletion(_unlink, "A saved search that still matches will link it again.", label="Unlink", in_bulk=True),
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Link]:
        links = super().get_queryset(request).select_related("dataverse", "origin", "node__dataverse")
        return with_titles(links, "node__dataset__")

    def create(self, principal: Principal, values: Values) -> Link:
        return link_node(principal, specific(values["node"]), find_dataverse(str(values["shown_in"].pk)))

    def linked(self, link: Link) -> str | None:
        return node_link(link.node)

    def into(self, link: Link) -> str | None:
        return link_to(link.dataverse)

    def made_by(self, link: Link) -> str | None:
        return link_to(link.origin) if link.origin else "hand"
