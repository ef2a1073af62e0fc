"""Badges, and requests for membership."""

from django import forms
from django.contrib import admin

from apps.community.badges import award_badge, withdraw_badge
from apps.community.memberships import accept_request, refuse_request
from apps.community.models.badges import Badge, BadgeKind
from apps.community.models.membership_requests import MembershipRequest, Status
from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import ServiceForm, Values
from apps.core.admin_support.lists import Section
from apps.core.admin_support.operations import Operation, OperationForm, deletion
from apps.core.principal import Principal
from apps.packages.organizations import find_organization
from apps.tree.admin import dataverse_field


class BadgeForm(ServiceForm):
    awarded_to = dataverse_field(label="Organization")
    kind = forms.ChoiceField(choices=BadgeKind.choices, widget=forms.RadioSelect)


class RefusalForm(OperationForm):
    comment = forms.CharField(required=False, widget=forms.Textarea(attrs={"rows": 3}))


def _withdraw(principal: Principal, badge: Badge) -> None:
    withdraw_badge(principal, badge.organization, badge.kind)


def _is_pending(request: MembershipRequest) -> bool:
    return request.status == Status.PENDING


@admin.register(Badge)
class BadgeAdmin(ServiceAdmin[Badge]):
    section = Section.CATALOG
    list_display = fields = ("organization", "kind", "created_at")
    list_select_related = ("organization",)
    list_filter = ("kind",)
    search_fields = ("organization__alias", "organization__name")
    search_help_text = "By the organization's alias or name."
    form = BadgeForm
    add_fields = ("awarded_to", "kind")
    operations = (deletion(_withdraw, "The organization no longer shows it.", label="Withdraw", in_bulk=True),)

    def create(self, principal: Principal, values: Values) -> Badge:
        return award_badge(principal, find_organization(str(values["awarded_to"].uuid)), values["kind"])[0]


@admin.register(MembershipRequest)
class MembershipRequestAdmin(ServiceAdmin[MembershipRequest]):
    section = Section.ACCESS
    list_display = ("user", "organization", "status", "created_at")
    list_select_related = ("user", "organization")
    list_filter = ("status",)
    search_fields = ("user__username", "organization__alias", "organization__name")
    search_help_text = "By username, or by the organization's alias or name."
    fields = (*list_display, "comment", "answered_at", "refusal_comment")
    operations = (
        Operation("Accept", accept_request, "They become an editor, and are told.", applies=_is_pending, in_bulk=True),
        Operation("Refuse", refuse_request, "They are sent the comment.", RefusalForm, _is_pending, in_bulk=True),
    )
