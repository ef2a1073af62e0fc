"""Use cases for saved searches."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from django.db import IntegrityError, transaction
from django.db.models import F, Q, TextField
from django.db.models.functions import Coalesce

from apps.core import limits
from apps.core.errors import DomainError, Invalid, NotFound, Unavailable
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.dataverses.models import Dataverse
from apps.links.models import Link
from apps.links.services import objection
from apps.savedsearches.models import SavedSearch
from apps.savedsearches.repositories import saved_searches
from apps.search.finding import Search, published_matches
from apps.search.parsing import parse_query
from apps.tree.locking import locked
from apps.tree.models import Kind, Node
from apps.users.models import User

logger = logging.getLogger(__name__)


class Outcome(Enum):
    LINKED = auto()
    ALREADY_LINKED = auto()
    HELD = auto()  # it is the dataverse itself, or one holds the other


@dataclass(frozen=True, slots=True)
class Match:
    node_id: int
    name: str
    outcome: Outcome


@dataclass
class Report:
    search: SavedSearch
    matches: list[Match] = field(default_factory=list)
    error: str = ""

    def count(self, outcome: Outcome) -> int:
        return sum(match.outcome is outcome for match in self.matches)


@transaction.atomic
def create_saved_search(
    principal: Principal,
    dataverse: Dataverse,
    query: str,
    filter_queries: Sequence[str] = (),
    *,
    creator_id: int | None = None,
) -> SavedSearch:
    """A query that cannot be read is refused now, and not at night under cron."""
    require_superuser(principal)
    if creator_id and not User.objects.filter(pk=creator_id).exists():
        raise Invalid(f"Could not find a user with the creatorId {creator_id}.")
    saved = SavedSearch(query=query, filter_queries=list(filter_queries), creator_id=creator_id or principal.user_id)
    _as_search(saved)
    saved.dataverse = locked(dataverse)
    saved.save()
    record_event(principal, Verb.CREATED, saved, dataverse=dataverse.pk)
    return saved


@transaction.atomic
def delete_saved_search(principal: Principal, saved: SavedSearch, *, unlink: bool) -> None:
    """With `unlink`, the links that it made go too. Otherwise they stay, as if made by hand."""
    require_superuser(principal)
    locked(saved.dataverse)
    removed = saved.links.all().delete()[0] if unlink else 0
    record_event(principal, Verb.DELETED, saved, links_removed=removed)
    SavedSearch.objects.filter(pk=saved.pk).delete()


def make_links(principal: Principal, saved: SavedSearch) -> Report:
    """Link every published dataset and dataverse that matches. It can be repeated, and run twice at once."""
    require_superuser(principal)
    report = Report(saved)
    for node_ids in published_matches(_as_search(saved)):
        try:
            report.matches += _link_batch(principal, saved, node_ids)
        except IntegrityError:  # a hit was destroyed just then, and is no longer among them
            report.matches += _link_batch(principal, saved, node_ids)
    return report


def make_all_links(principal: Principal) -> Iterator[Report]:
    """One search that fails does not stop the rest: its report has the error. An engine out of reach stops all."""
    for saved in list(saved_searches(principal)):
        try:
            yield make_links(principal, saved)
        except Unavailable:
            raise
        except DomainError as error:
            yield Report(saved, error=str(error))
        except Exception:
            logger.exception("Saved search %d failed.", saved.pk)
            yield Report(saved, error="It failed unexpectedly. The log has the details.")


def _as_search(saved: SavedSearch) -> Search:
    if len(saved.filter_queries) > limits.QUERY_FILTERS:
        raise Invalid(f"A search has at most {limits.QUERY_FILTERS} filter queries.")
    filters = [parse_query(text, strict=True) for text in saved.filter_queries]
    return Search(query=parse_query(saved.query, strict=True), filters=filters, kinds=[Kind.DATAVERSE, Kind.DATASET])


@transaction.atomic
def _link_batch(principal: Principal, saved: SavedSearch, node_ids: list[int]) -> list[Match]:
    dataverse = locked(saved.dataverse)  # overlapping runs take turns here, so each link is new to only one
    if not SavedSearch.objects.filter(pk=saved.pk).exists():
        raise NotFound(f"Saved search {saved.pk} has been deleted.")
    published = Q(kind=Kind.DATAVERSE, published_at__isnull=False) | Q(dataset__released__isnull=False)
    nodes = Node.objects.filter(published, pk__in=node_ids).only("kind", "path").order_by("pk")
    linked = set(Link.objects.filter(dataverse=dataverse, node_id__in=node_ids).values_list("node_id", flat=True))
    matches = []
    for node in nodes.annotate(
        name=Coalesce(F("dataset__released__title"), F("dataverse__name"), output_field=TextField())
    ):
        outcome = (
            Outcome.ALREADY_LINKED
            if node.pk in linked
            else Outcome.HELD
            if objection(node, dataverse)
            else Outcome.LINKED
        )
        matches.append(Match(node.pk, node.name, outcome))
    new = [match.node_id for match in matches if match.outcome is Outcome.LINKED]
    if new:
        Link.objects.bulk_create(Link(dataverse=dataverse, node_id=node_id, origin=saved) for node_id in new)
        record_event(principal, Verb.LINKED, dataverse, saved_search=saved.pk, links=len(new))
    return matches
