"""Use cases for saved searches."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import chain

from django.db import IntegrityError, transaction
from django.db.models import F, Q, QuerySet, TextField
from django.db.models.functions import Coalesce

from apps.core import limits
from apps.core.batches import LongJob, long_job
from apps.core.errors import DomainError, Invalid, NotFound, Unavailable
from apps.core.events import Verb, record_event
from apps.core.exclusion import one_at_a_time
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
    _pending_links(saved).filter(origin=saved).delete()
    removed = saved.links.all().delete()[0] if unlink else 0
    record_event(principal, Verb.DELETED, saved, links_removed=removed)
    SavedSearch.objects.filter(pk=saved.pk).delete()


def make_links(principal: Principal, saved: SavedSearch) -> Report:
    """Link every published dataset and dataverse that matches. It can be repeated, and runs take turns.

    The links are written in batches, and all shown when the last is. So a run that is killed has linked nothing.
    """
    require_superuser(principal)
    report, search = Report(saved), _as_search(saved)
    with one_at_a_time("makelinks"), long_job() as job:
        for link_ids in job.split(list(_pending_links(saved).values_list("pk", flat=True))):  # of a run that failed
            with job.batch():
                _pending_links(saved).filter(pk__in=link_ids).delete()
        for node_ids in job.split(chain.from_iterable(published_matches(search))):
            try:
                report.matches += _link_batch(job, saved, node_ids)
            except IntegrityError:  # a hit was destroyed just then, and is no longer among them
                report.matches += _link_batch(job, saved, node_ids)
        if report.count(Outcome.LINKED):
            with job.batch():
                dataverse = _lock_dataverse_of(saved)
                count = _pending_links(saved).update(pending=False)
                record_event(principal, Verb.LINKED, dataverse, saved_search=saved.pk, links=count)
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


def _pending_links(saved: SavedSearch) -> QuerySet[Link]:
    return Link.including_pending.filter(dataverse_id=saved.dataverse_id, pending=True)


def _lock_dataverse_of(saved: SavedSearch) -> Dataverse:
    dataverse = locked(saved.dataverse)
    if not SavedSearch.objects.filter(pk=saved.pk).exists():
        raise NotFound(f"Saved search {saved.pk} has been deleted.")
    return dataverse


def _link_batch(job: LongJob, saved: SavedSearch, node_ids: list[int]) -> list[Match]:
    with job.batch():
        matches = list(_judge(_lock_dataverse_of(saved), node_ids))
        Link.objects.bulk_create(
            Link(dataverse_id=saved.dataverse_id, node_id=match.node_id, origin=saved, pending=True)
            for match in matches
            if match.outcome is Outcome.LINKED
        )
    return matches


def _judge(dataverse: Dataverse, node_ids: list[int]) -> Iterator[Match]:
    """Yields a match for each of the nodes that is still published."""
    published = Q(kind=Kind.DATAVERSE, published_at__isnull=False) | Q(dataset__released__isnull=False)
    nodes = Node.objects.filter(published, pk__in=node_ids).only("kind", "path").order_by("pk")
    linked = set(Link.objects.filter(dataverse=dataverse, node_id__in=node_ids).values_list("node_id", flat=True))
    for node in nodes.annotate(
        name=Coalesce(F("dataset__released__title"), F("dataverse__name"), output_field=TextField())
    ):
        if node.pk in linked:
            yield Match(node.pk, node.name, Outcome.ALREADY_LINKED)
        else:
            yield Match(node.pk, node.name, Outcome.HELD if objection(node, dataverse) else Outcome.LINKED)
