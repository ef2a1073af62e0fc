from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import ServiceForm, Values, checkboxes
from apps.core.admin_support.links import link, page_url
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import deletion
from apps.core.admin_support.panels import Panel
from apps.core.admin_support.pickers import NODE, ROLE, PickedField, assignee_field, sources
from apps.core.principal import Principal
from apps.roles.models import Assignment, Role
from apps.roles.permissions import EVERYTHING, parse_permissions
from apps.roles.repositories import global_roles
from apps.roles.services.assignments import grant_role, revoke_role
from apps.roles.services.definitions import RoleDetails, create_role, delete_role, update_role
from apps.tree.admin import dataverse_field, node_field, node_link, specific, with_titles


class RoleForm(ServiceForm):
    owner = dataverse_field(required=False, help_text="The role can be granted there and below. Empty: everywhere.")
    permissions = checkboxes([(name, name) for name in EVERYTHING.names])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["permissions"] = self.instance.permissions.names


def _details(values: Values) -> RoleDetails:
    return RoleDetails(permissions=parse_permissions(values.pop("permissions")), **values)


@admin.register(Role)
class RoleAdmin(ServiceAdmin[Role]):
    section = Section.ACCESS
    list_display = ("name", "alias", "defined_in", "builtin", "description")
    list_filter = (choice_filter("scope", lambda: {"Global": Q(owner=None), "One dataverse": ~Q(owner=None)}),)
    list_select_related = ("owner__dataverse",)
    search_fields = ("name", "alias")
    ordering = ("pk",)
    offered_as, known_by = (ROLE,), "alias"
    form = RoleForm
    edit_fields = ("name", "alias", "description", "permissions")
    add_fields = ("owner", *edit_fields)
    fields = ("defined_in", *edit_fields)
    operations = (
        deletion(delete_role, "Everyone who holds the role loses it.", applies=lambda role: not role.builtin),
    )

    def create(self, principal: Principal, values: Values) -> Role:
        return create_role(principal, values.pop("owner"), _details(values))

    def update(self, principal: Principal, obj: Role, values: Values) -> None:
        update_role(principal, obj, _details(values))

    def has_change_permission(self, request: HttpRequest, obj: Role | None = None) -> bool:
        return obj is None or not obj.builtin

    def choice(self, obj: Role) -> tuple[str, str]:
        return str(obj.pk), f"{obj.name} ({obj.alias})"

    def panels(self, obj: Role) -> Sequence[Panel]:
        columns, grant = ("assignee", "on", "revoke"), page_url("roles.Assignment", "add", role=obj.pk)
        return [Panel("Held by", "roles.Assignment", {"role_id": obj.pk}, columns, "Grant this role", grant)]

    def defined_in(self, role: Role) -> str:
        return node_link(role.owner) or "Global"

    def permissions(self, role: Role) -> str:
        return ", ".join(role.permissions.names)


class AssignmentForm(ServiceForm):
    assignee = assignee_field()
    role = PickedField(ROLE, Role.objects.all(), "A role's name")
    node = node_field(label="On")


def _revoke(principal: Principal, assignment: Assignment) -> None:
    revoke_role(principal, specific(assignment.node), assignment.pk)


REVOKE = deletion(_revoke, "It holds from the next request on.", label="Revoke", in_bulk=True)
ASSIGNEE_KINDS = {"Users": "@", "Groups": "&", "Built-in groups": ":", "Private URLs": "!"}


@admin.register(Assignment)
class AssignmentAdmin(ServiceAdmin[Assignment]):
    section = Section.ACCESS
    list_display = ("assignee", "role", "on")
    fields = (*list_display, "created_at")
    list_filter = (
        choice_filter("global role", lambda: {role.alias: Q(role=role) for role in global_roles()}),
        choice_filter("holder", lambda: {kind: Q(assignee__startswith=sign) for kind, sign in ASSIGNEE_KINDS.items()}),
    )
    narrow_by = ("assignee", "node_id", "role_id")
    search_fields = ("assignee",)
    search_help_text = "By assignee, by a dataverse's name or alias, or by a dataset's title or DOI."
    sortable_by = ("assignee",)
    form = AssignmentForm
    add_fields = ("assignee", "role", "node")
    operations = (REVOKE,)
    has_events = False  # a grant is an event of its node

    def create(self, principal: Principal, values: Values) -> Assignment:
        return grant_role(principal, specific(values["node"]), assignee=values["assignee"], role=values["role"].alias)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Assignment]:
        return with_titles(super().get_queryset(request).select_related("role", "node__dataverse"), "node__dataset__")

    def matching_all(self, words: Sequence[str]) -> Q:
        """Words that start with @ or & narrow by assignee. The others together name an assignee or a node."""
        signed = [word for word in words if word[0] in "@&"]
        others = [word for word in words if word not in signed]
        condition = super().matching_all(others)
        for source in sources(NODE) if others else ():
            condition |= Q(node_id__in=source.model._default_manager.filter(source.matching_all(others)).values("pk"))
        return super().matching_all(signed) & condition

    def choice(self, obj: Assignment) -> tuple[str, str]:
        return str(obj.pk), f"{obj} on {specific(obj.node)}"

    def on(self, assignment: Assignment) -> str | None:
        return node_link(assignment.node)

    @admin.display(description="")
    def revoke(self, assignment: Assignment) -> str:
        return link(REVOKE.url([assignment]), REVOKE.label)
