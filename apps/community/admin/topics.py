from functools import partial

from django import forms
from django.contrib import admin
from django.db.models import Q

from apps.community.models.topics import Topic
from apps.community.topics import services
from apps.community.topics.members import change_topic_members
from apps.community.topics.repositories import members_of_topics
from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import Values
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import Operation, OperationForm, deletion
from apps.core.principal import Principal
from apps.packages.profiles import Capacity, Profile
from apps.users.repositories import find_user

DETAILS = ("name", "title", "description")


class MemberForm(OperationForm):
    username = forms.CharField()
    capacity = forms.ChoiceField(choices=[*Capacity.choices, ("", "None: remove them")], required=False)


def _set_member(principal: Principal, topic: Topic, username: str, capacity: str) -> None:
    change_topic_members(principal, topic, {find_user(username): capacity or None})


@admin.register(Topic)
class TopicAdmin(ServiceAdmin[Topic]):
    section = Section.CATALOG
    list_display = ("name", "title", "created_at", "active")
    list_filter = (choice_filter("state", lambda: {"Active": Q(deleted_at=None), "Deleted": ~Q(deleted_at=None)}),)
    search_fields = ("name", "title")
    search_help_text = "By name or title."
    add_fields = edit_fields = DETAILS
    fields = (*DETAILS, "its_members", "dataset_count", "created_at", "deleted_at")
    operations = (
        Operation("Set a member", _set_member, "Members add and remove datasets. Admins do the rest.", MemberForm),
        Operation(
            "Put in the trash",
            services.trash_topic,
            "It is hidden, and keeps its name, members and datasets.",
            applies=lambda topic: not topic.deleted_at,
            in_bulk=True,
        ),
        Operation(
            "Restore",
            partial(services.update_topic, profile=Profile(active=True)),
            "Everyone can see it again.",
            applies=lambda topic: bool(topic.deleted_at),
        ),
        deletion(services.purge_topic, "Its datasets stay where they are.", in_bulk=True),
    )

    def create(self, principal: Principal, values: Values) -> Topic:
        return services.create_topic(principal, Profile(**values))

    def update(self, principal: Principal, obj: Topic, values: Values) -> None:
        services.update_topic(principal, obj, Profile(**values))

    @admin.display(boolean=True)
    def active(self, topic: Topic) -> bool:
        return not topic.deleted_at

    @admin.display(description="members")
    def its_members(self, topic: Topic) -> str:
        return ", ".join(f"{user} ({capacity})" for user, capacity in members_of_topics([topic])[topic.pk].items())

    @admin.display(description="datasets")
    def dataset_count(self, topic: Topic) -> int:
        return topic.datasets.count()
