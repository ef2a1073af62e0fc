"""Lists of organizations, searched, filtered by badge and sorted by their metrics."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce, Lower
from django.http import QueryDict
from django.utils.text import slugify
from django_filters import CharFilter, ChoiceFilter, FilterSet

from apps.community.metrics import OF_ORGANIZATIONS
from apps.community.models.badges import BadgeKind
from apps.core.errors import InvalidFields
from apps.core.events import Verb
from apps.core.filters import Orders, applied, sort_filter
from apps.core.models import Event
from apps.dataverses.models import Dataverse
from apps.packages.organizations import organizations

LONGEST_QUERY = 400

_CHANGES = Event.objects.filter(subject_type="dataverse", subject_id=OuterRef("pk"), verb=Verb.UPDATED)
LAST_MODIFIED = Coalesce(Subquery(_CHANGES.order_by("-pk").values("at")[:1]), "created_at")
ORDERS: Orders = {
    "name": Lower("name"),
    "created": F("pk"),
    "last_modified": LAST_MODIFIED,
    **{name: OF_ORGANIZATIONS[name] for name in ("datasets", "reuses", "followers")},
    "views": OF_ORGANIZATIONS["resources_downloads"],
}


class OrganizationFilter(FilterSet):
    q = CharFilter(method="with_words", max_length=LONGEST_QUERY, help_text="Words in its names or description.")
    badge = ChoiceFilter("badges__kind", choices=BadgeKind.choices)
    sort = sort_filter(ORDERS)

    def with_words(self, rows: QuerySet[Dataverse], name: str, text: str) -> QuerySet[Dataverse]:
        """Those that have them all in their names come first."""
        words = set(text.split())
        rows = rows.filter(*(_named(word) | Q(description__icontains=word) for word in words))
        named = Q(*map(_named, words))
        return rows.order_by(Case(When(named, then=0), default=1), "-pk")


def filtered_organizations(given: QueryDict) -> QuerySet[Dataverse]:
    """Unless they are sorted, the newest first."""
    rows: QuerySet[Dataverse] = applied(OrganizationFilter(given, organizations().order_by("-pk")))
    return rows


def suggested_organizations(part: str, most: int) -> list[Dataverse]:
    """The most followed first."""
    if not 0 < len(part) <= LONGEST_QUERY:
        raise InvalidFields({"q": [f"Must have from 1 to {LONGEST_QUERY} characters."]})
    return list(organizations().filter(_named(part)).order_by(OF_ORGANIZATIONS["followers"].desc(), "-pk")[:most])


def modification_times(among: Sequence[Dataverse]) -> dict[int, datetime]:
    """By id, in one query. The event log knows, whichever door the change came through."""
    return dict(Dataverse.objects.filter(pk__in=[one.pk for one in among]).values_list("pk", LAST_MODIFIED))


def _named(part: str) -> Q:
    """A slug has no accents, so through it "ecole" finds École, and so does "école" on SQLite."""
    named = Q(name__icontains=part) | Q(extras__acronym__icontains=part)
    plain = slugify(part)
    return named | Q(alias__icontains=plain) if len(plain) == len(part) else named
