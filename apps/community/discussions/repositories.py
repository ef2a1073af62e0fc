"""Reads of discussions. Each shows to those who may see its subject."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Lower
from django.http import QueryDict
from django_filters import CharFilter, FilterSet

from apps.community.models.discussions import Comment, Discussion
from apps.community.reuses import editable_among, visible_reuses
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound
from apps.core.filters import applied, flag_filter, sort_filter
from apps.core.principal import Principal
from apps.core.text import as_uuid
from apps.datasets.models import Standing
from apps.dataverses.models import Dataverse
from apps.packages.visibility import seen_inside
from apps.roles.permissions import Permission
from apps.roles.rule import ids_holding

MISSING = "Discussion was not found."
NAMED = ("dataset", "reuse__organization", "author", "on_behalf_of", "closed_by", "closed_on_behalf_of")


def visible_discussions(principal: Principal) -> QuerySet[Discussion]:
    """The newest first."""
    unpublished = seen_inside(principal, dataset="dataset_id", owner="dataset__parent_id")
    seen = Q(dataset__released__isnull=False) | (unpublished & Q(dataset__standing=Standing.ACTIVE))
    seen |= Q(reuse__in=visible_reuses(principal).values("pk"))
    return Discussion.objects.filter(seen).select_related(*NAMED).order_by("-pk")


def access_discussion(principal: Principal, reference: str) -> Discussion:
    given = as_uuid(reference)
    found = visible_discussions(principal).filter(uuid=given).first() if given else None
    if found is None:
        raise NotFound(MISSING)
    return found


def discussions_of_organization(principal: Principal, organization: Dataverse) -> QuerySet[Discussion]:
    """About its datasets and its reuses."""
    return visible_discussions(principal).filter(Q(dataset__parent=organization) | Q(reuse__organization=organization))


class DiscussionFilter(FilterSet):
    q = CharFilter("title", "icontains", max_length=400, help_text="Part of its title.")
    closed = flag_filter("closed_at", "Only closed ones, or only open ones.", lookup_expr="isnull", exclude=True)
    sort = sort_filter({"created": F("pk"), "title": Lower("title")})


def filtered_discussions(principal: Principal, given: QueryDict) -> QuerySet[Discussion]:
    """`for`, which may be repeated, is the id of a subject."""
    discussions = visible_discussions(principal)
    if subjects := [as_uuid(one) for one in given.getlist("for") if one]:
        if None in subjects or len(subjects) > limits.QUERY_FILTERS:
            raise InvalidFields({"for": [f"Must be the ids of at most {limits.QUERY_FILTERS} datasets or reuses."]})
        discussions = discussions.filter(Q(dataset__uuid__in=subjects) | Q(reuse__uuid__in=subjects))
    found: QuerySet[Discussion] = applied(DiscussionFilter(given, discussions))
    return found


def comments_of(discussions: Sequence[Discussion]) -> dict[int, list[Comment]]:
    """By the discussion's id, the oldest first, in one query."""
    found = defaultdict[int, list[Comment]](list)
    comments = Comment.objects.filter(discussion__in=discussions).select_related("author", "on_behalf_of")
    for comment in comments.order_by("pk"):
        found[comment.discussion_id].append(comment)
    return found


def may_change(principal: Principal, written: Discussion | Comment) -> bool:
    return principal.is_superuser or principal.user_id == written.author_id


def closable_among(principal: Principal, discussions: Sequence[Discussion]) -> set[int]:
    """The ids of those that the principal started, or whose subjects they may edit. A fixed number of queries."""
    if not (principal.user_id or principal.is_superuser):
        return set()
    datasets = ids_holding(principal, Permission.EDIT_DATASET, [one.dataset for one in discussions if one.dataset])
    reuses = editable_among(principal, [one.reuse for one in discussions if one.reuse])
    return {
        one.pk
        for one in discussions
        if may_change(principal, one) or one.dataset_id in datasets or one.reuse_id in reuses
    }
