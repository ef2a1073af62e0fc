"""Discussions in answers and in requests."""

from collections.abc import Sequence

from rest_framework import serializers

from apps.community.discussions.repositories import closable_among, comments_of, may_change
from apps.community.models.discussions import Comment, Discussion
from apps.core import limits
from apps.core.principal import Principal
from apps.udata_api.protocol.bodies import FreeObject, Reference, Shape, Text
from apps.udata_api.shapes.references import organization_references, time_json, uri, user_reference
from exporters.dataverse_json import Json

NOT_CHECKED = {"status": "not_checked"}  # for spam, which this site does not look for


class TitleBody(Shape):
    title = serializers.CharField(max_length=350)


class CommentBody(Shape):
    comment = serializers.CharField(max_length=limits.COMMENT_CHARACTERS)


class SubjectBody(Shape):
    def get_fields(self) -> Json:
        return {"class": serializers.ChoiceField(["Dataset", "Reuse"]), "id": Reference()}


class DiscussionBody(TitleBody, CommentBody):
    subject = SubjectBody()
    organization = Reference(required=False, allow_null=True)
    extras = FreeObject()


class ReplyBody(Shape):
    comment = Text(limits.COMMENT_CHARACTERS)
    close = serializers.BooleanField(default=False)
    organization = Reference(required=False, allow_null=True)


def discussions_json(principal: Principal, discussions: Sequence[Discussion]) -> list[Json]:
    """With all their comments, in a fixed number of queries."""
    comments, closable = comments_of(discussions), closable_among(principal, discussions)
    organization = organization_references(
        [
            *(one.on_behalf_of for one in discussions),
            *(one.closed_on_behalf_of for one in discussions),
            *(comment.on_behalf_of for thread in comments.values() for comment in thread),
        ]
    )

    def comment_json(place: int, comment: Comment) -> Json:
        own = may_change(principal, comment)
        return {
            "content": comment.content,
            "last_modified_at": time_json(comment.edited_at),
            "permissions": {"delete": own and place > 0, "edit": own},
            "posted_by": user_reference(comment.author),
            "posted_by_organization": organization(comment.on_behalf_of),
            "posted_on": time_json(comment.created_at),
            "spam": NOT_CHECKED,
        }

    return [
        {
            "class": "Discussion",
            "id": str(one.uuid),
            "closed": time_json(one.closed_at),
            "closed_by": user_reference(one.closed_by) if one.closed_by else None,
            "closed_by_organization": organization(one.closed_on_behalf_of),
            "created": time_json(one.created_at),
            "discussion": [comment_json(place, comment) for place, comment in enumerate(comments[one.pk])],
            "extras": one.extras,
            "organization": organization(one.on_behalf_of),
            "permissions": {
                "close": one.pk in closable,
                "delete": may_change(principal, one),
                "edit": may_change(principal, one),
            },
            "spam": NOT_CHECKED,
            "subject": {"class": "Dataset" if one.dataset_id else "Reuse", "id": str(one.subject.uuid)},
            "title": one.title,
            "url": uri("discussions", one.uuid),
            "user": user_reference(one.author),
        }
        for one in discussions
    ]
