from django.contrib import admin
from django.db.models import Q

from apps.community.discussions import services
from apps.community.models.discussions import Comment, Discussion
from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import Values
from apps.core.admin_support.links import link_to, shortened
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import Operation, deletion
from apps.core.admin_support.panels import Panel
from apps.core.principal import Principal


def _close(principal: Principal, discussion: Discussion) -> None:
    services.reply(principal, discussion, "", close=True)


@admin.register(Discussion)
class DiscussionAdmin(ServiceAdmin[Discussion]):
    section = Section.CATALOG
    list_display = fields = ("title", "about", "author", "created_at", "closed_at")
    list_select_related = ("dataset", "reuse", "author")
    list_filter = (choice_filter("state", lambda: {"Open": Q(closed_at=None), "Closed": ~Q(closed_at=None)}),)
    narrow_by = ("reuse_id",)
    search_fields = ("title", "author__username")
    search_help_text = "By title or username."
    edit_fields = ("title",)
    operations = (
        Operation("Close", _close, "It takes no more comments.", applies=lambda one: not one.closed_at, in_bulk=True),
        deletion(services.delete_discussion, "Its comments are deleted too.", in_bulk=True),
    )

    def update(self, principal: Principal, obj: Discussion, values: Values) -> None:
        services.rename_discussion(principal, obj, values["title"])

    def panels(self, obj: Discussion) -> list[Panel]:
        return [Panel("Comments", "community.Comment", {"discussion_id": obj.pk}, ("text", "author", "created_at"))]

    def about(self, discussion: Discussion) -> str | None:
        return link_to(discussion.subject)


@admin.register(Comment)
class CommentAdmin(ServiceAdmin[Comment]):
    list_display = ("text", "discussion", "author", "created_at")
    list_select_related = ("discussion", "author")
    narrow_by = ("discussion_id",)
    search_fields = ("content", "author__username")
    search_help_text = "By text or username."
    edit_fields = ("content",)
    fields = ("content", "discussion", "author", "created_at", "edited_at")
    operations = (deletion(services.delete_comment, "The rest of its discussion stays.", in_bulk=True),)

    def update(self, principal: Principal, obj: Comment, values: Values) -> None:
        services.edit_comment(principal, obj, values["content"])

    def text(self, comment: Comment) -> str:
        return shortened(comment.content)
