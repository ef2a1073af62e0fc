import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import LinesField, ServiceForm, Values
from apps.core.admin_support.links import link, link_to, page_url, shortened
from apps.core.admin_support.lists import Section
from apps.core.admin_support.operations import deletion
from apps.core.admin_support.panels import Panel
from apps.core.admin_support.pickers import ASSIGNEE, GROUP, Picker, assignee_field
from apps.core.principal import Principal
from apps.groups.assignees import find_assignee
from apps.groups.models import ExplicitGroup, IpGroup, Membership, ShibGroup
from apps.groups.services.ambient import IpGroupDetails, delete_ambient_group, save_ip_group, save_shib_group
from apps.groups.services.explicit import add_members, create_group, delete_group, remove_member, update_group
from apps.tree.admin import dataverse_field, node_link
from apps.users.admin import assignee_panels

DELETE_AMBIENT = deletion(delete_ambient_group, "It leaves the groups that it is in. Revoke its roles first.")


class GroupAdmin(ServiceAdmin[Any]):
    section = Section.ACCESS
    offered_as: Sequence[str] = (ASSIGNEE,)

    def choice(self, obj: Any) -> tuple[str, str]:
        return obj.identifier, shortened(obj)

    def matching(self, word: str) -> Q:
        return super().matching(re.sub(r"^&(\w*/)?", "", word))

    def panels(self, obj: Any) -> Sequence[Panel]:
        return assignee_panels(obj.identifier)


class ExplicitGroupForm(ServiceForm):
    owner = dataverse_field(label="Dataverse")


@admin.register(ExplicitGroup)
class ExplicitGroupAdmin(GroupAdmin):
    list_display = ("display_name", "identifier", "dataverse")
    list_select_related = ("owner__dataverse",)
    search_fields = ("display_name", "identifier")
    offered_as, known_by = (ASSIGNEE, GROUP), "alias"
    form = ExplicitGroupForm
    edit_fields = ("display_name", "description")
    add_fields = ("owner", "alias", *edit_fields)
    fields = ("identifier", "dataverse", *edit_fields)
    operations = (deletion(delete_group, "Its roles, and its places in other groups, go with it."),)

    def create(self, principal: Principal, values: Values) -> ExplicitGroup:
        return create_group(principal, **values)

    def update(self, principal: Principal, obj: ExplicitGroup, values: Values) -> None:
        update_group(principal, obj, **values)

    def panels(self, obj: ExplicitGroup) -> Sequence[Panel]:
        add = page_url("groups.Membership", "add", group=obj.identifier)
        members = Panel("Members", "groups.Membership", {"group_id": obj.pk}, ("member", "remove"), "Add a member", add)
        return [members, *super().panels(obj)]

    def dataverse(self, group: ExplicitGroup) -> str | None:
        return node_link(group.owner)


class MembershipForm(ServiceForm):
    group = forms.ModelChoiceField(
        ExplicitGroup.objects.all(), to_field_name="identifier", widget=Picker(GROUP, "An explicit group's name")
    )
    member = assignee_field()


def _remove(principal: Principal, membership: Membership) -> None:
    remove_member(principal, membership.group, membership.member)


REMOVE = deletion(_remove, "The member loses the group's roles.", label="Remove", in_bulk=True)


@admin.register(Membership)
class MembershipAdmin(ServiceAdmin[Membership]):
    section = Section.ACCESS
    list_display = fields = ("member", "in_group")
    list_select_related = ("group",)
    narrow_by = ("group_id", "member")
    search_fields = ("member", "group__display_name", "group__identifier")
    form = MembershipForm
    add_fields = ("group", "member")
    operations = (REMOVE,)
    has_events = False  # joining and leaving are events of the group

    def create(self, principal: Principal, values: Values) -> Membership:
        group = add_members(principal, values["group"], [values["member"]])
        return group.memberships.get(member=find_assignee(values["member"]).identifier)

    def choice(self, obj: Membership) -> tuple[str, str]:
        return str(obj.pk), f"{obj} in {obj.group}"

    @admin.display(description="group")
    def in_group(self, membership: Membership) -> str | None:
        return link_to(membership.group)

    @admin.display(description="")
    def remove(self, membership: Membership) -> str:
        return link(REMOVE.url([membership]), REMOVE.label)


class IpGroupForm(ServiceForm):
    addresses = LinesField(required=False, help_text="One IPv4 or IPv6 address on each line.")
    ranges = LinesField(required=False, help_text="One on each line, as in 192.0.2.0 - 192.0.2.255.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["ranges"] = [" - ".join(ends) for ends in self.instance.ranges]

    def clean_alias(self) -> Any:
        return self.unused("alias")


@admin.register(IpGroup)
class IpGroupAdmin(GroupAdmin):
    list_display = ("name", "identifier", "covers")
    search_fields = ("name", "alias")
    form = IpGroupForm
    edit_fields = ("name", "description", "addresses", "ranges")
    add_fields = ("alias", *edit_fields)
    fields = ("identifier", *edit_fields)
    operations = (DELETE_AMBIENT,)

    def create(self, principal: Principal, values: Values) -> IpGroup:
        alias, ranges = values.pop("alias"), [re.split(r"\s*-\s*", line) for line in values.pop("ranges")]
        return save_ip_group(principal, alias, IpGroupDetails(**values, ranges=ranges))

    def update(self, principal: Principal, obj: IpGroup, values: Values) -> None:
        self.create(principal, values | {"alias": obj.alias})

    def covers(self, group: IpGroup) -> str:
        return shortened(", ".join([*map(" - ".join, group.ranges), *group.addresses]))


@admin.register(ShibGroup)
class ShibGroupAdmin(GroupAdmin):
    list_display = ("name", "identifier", "attribute", "pattern")
    search_fields = ("name", "pattern", "id")
    add_fields = edit_fields = ("name", "attribute", "pattern")
    fields = ("identifier", *edit_fields)
    operations = (DELETE_AMBIENT,)

    def create(self, principal: Principal, values: Values) -> ShibGroup:
        return save_shib_group(principal, ShibGroup(**values))

    def update(self, principal: Principal, obj: ShibGroup, values: Values) -> None:
        save_shib_group(principal, ShibGroup(pk=obj.pk, **values))
