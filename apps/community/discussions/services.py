"""Use cases in the life of a discussion."""

from django.db import transaction
from django.utils import timezone

from apps.community.discussions.news import tell_of
from apps.community.discussions.repositories import MISSING, closable_among, may_change, visible_discussions
from apps.community.models.discussions import Comment, Discussion
from apps.community.models.reuses import Reuse
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_user
from apps.core.validation import check_fields
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.packages.extras import Extras, checked_extras
from apps.packages.organizations import require_staff


@transaction.atomic
def start_discussion(
    principal: Principal,
    subject: Dataset | Reuse,
    *,
    title: str,
    comment: str,
    extras: Extras,
    on_behalf_of: Dataverse | None = None,
) -> Discussion:
    """Any user may, about what they may see."""
    discussion = Discussion(
        dataset=subject if isinstance(subject, Dataset) else None,
        reuse=subject if isinstance(subject, Reuse) else None,
        title=title,
        extras=checked_extras(extras),
        author_id=_speaker(principal, on_behalf_of),
        on_behalf_of=on_behalf_of,
    )
    check_fields(discussion)
    discussion.save()
    if not visible_discussions(principal).filter(pk=discussion.pk).exists():
        raise InvalidFields({"subject": ["It does not exist."]})
    record_event(principal, Verb.CREATED, discussion)
    tell_of(principal, discussion, "started", _post(discussion, discussion.author_id, comment, on_behalf_of).content)
    return discussion


@transaction.atomic
def reply(
    principal: Principal, discussion: Discussion, comment: str, *, close: bool, on_behalf_of: Dataverse | None = None
) -> None:
    """Closing needs no comment. Its author may close it, and so may those who edit its subject."""
    user_id, discussion = _speaker(principal, on_behalf_of), _locked(discussion)
    if close and not closable_among(principal, [discussion]):
        raise principal.denied()
    if discussion.closed_at:
        raise Refused("This discussion is closed.")
    if comment:
        record_event(principal, Verb.CREATED, _post(discussion, user_id, comment, on_behalf_of))
    elif not close:
        raise InvalidFields({"comment": ["This field is required, except to close the discussion."]})
    if close:
        discussion.closed_at, discussion.closed_by_id = timezone.now(), user_id
        discussion.closed_on_behalf_of = on_behalf_of
        discussion.save()
        record_event(principal, Verb.UPDATED, discussion, closed=True)
    tell_of(principal, discussion, "closed" if close else "commented on", comment)


@transaction.atomic
def rename_discussion(principal: Principal, discussion: Discussion, title: str) -> None:
    _require_author(principal, discussion)
    discussion = _locked(discussion)
    discussion.title = title
    check_fields(discussion)
    discussion.save()
    record_event(principal, Verb.UPDATED, discussion, changed=["title"])


@transaction.atomic
def delete_discussion(principal: Principal, discussion: Discussion) -> None:
    _require_author(principal, discussion)
    discussion = _locked(discussion)
    record_event(principal, Verb.DELETED, discussion)
    discussion.delete()


@transaction.atomic
def edit_comment(principal: Principal, comment: Comment, content: str) -> None:
    comment = _to_change(principal, comment)
    comment.content, comment.edited_at = content, timezone.now()
    check_fields(comment)
    comment.save()
    record_event(principal, Verb.UPDATED, comment)


@transaction.atomic
def delete_comment(principal: Principal, comment: Comment) -> None:
    comment = _to_change(principal, comment)
    if not comment.discussion.comments.filter(pk__lt=comment.pk).exists():
        raise Refused("The first comment cannot be deleted. Delete the discussion.")
    record_event(principal, Verb.DELETED, comment)
    comment.delete()


def _speaker(principal: Principal, on_behalf_of: Dataverse | None) -> int:
    user_id = require_user(principal)
    if on_behalf_of:
        require_staff(principal, on_behalf_of)
    return user_id


def _post(discussion: Discussion, author_id: int, content: str, on_behalf_of: Dataverse | None) -> Comment:
    if discussion.comments.count() >= limits.DISCUSSION_COMMENTS:
        raise Refused(f"A discussion holds at most {limits.DISCUSSION_COMMENTS:,} comments. Start another.")
    comment = Comment(discussion=discussion, author_id=author_id, content=content, on_behalf_of=on_behalf_of)
    check_fields(comment)
    comment.save()
    return comment


def _require_author(principal: Principal, written: Discussion | Comment) -> None:
    if not may_change(principal, written):
        raise principal.denied()


def _to_change(principal: Principal, comment: Comment) -> Comment:
    _require_author(principal, comment)
    held = _locked(comment.discussion).comments.filter(pk=comment.pk).first()
    if held is None:
        raise NotFound("Comment was not found.")
    return held


def _locked(discussion: Discussion) -> Discussion:
    held = Discussion.objects.select_for_update().filter(pk=discussion.pk).first()
    if held is None:
        raise NotFound(MISSING)
    return held
