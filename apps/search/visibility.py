"""The permission rule as a filter on the index, which holds even while the index lags behind the database."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from django.db.models import Q, QuerySet

from apps.core.events import Verb
from apps.core.filters import among
from apps.core.models import Event
from apps.core.prepared import prepared
from apps.roles.viewer import TO_VIEW, Grant, Viewer
from apps.search import fields
from apps.search.backlog import MOVED
from apps.search.documents import OBJECT_TYPES
from apps.search.engines.interface import Request, Sort
from apps.search.fields import BUILT_IN
from apps.search.indexing import index_status, search_index
from apps.search.models import StaleNode
from apps.search.numbering import node_of
from apps.search.queries import NOTHING, AnyOf, Bool, Query, any_of
from apps.search.staleness import KINDS, changes_governors
from apps.tree.models import Kind, Node

IS_PUBLIC = AnyOf([fields.PUBLIC])
IS_PRIVATE = Bool(must=[AnyOf([fields.CATALOG])], must_not=[IS_PUBLIC])
FEW_MATCHES = 1000
GRANTS_PER_MATCH = 4  # looking up the grants on one match costs about as much as reading so many grants
MOVES_FOLLOWED = 10  # below any further ones, inherited grants find drafts only once the index has caught up


@dataclass(frozen=True)
class Lag:
    """The changes that the index has yet to follow, as far as they bear on who finds what."""

    closed: Sequence[Query] = ()  # documents of what has been destroyed, withdrawn or discarded
    moved: Sequence[Node] = ()  # what lies below these has other ancestors or other governing nodes by now


def read_lag() -> Lag:
    # Events before marks: a batch adds its marks before it is done with its events.
    events = _telling_events()
    moving = {event.subject_id for event in events if changes_governors(event.verb, event.detail)}
    moved = {node.pk: node for node in _marked_as_moved() + (_nodes(moving) if moving else [])}
    reach: dict[Verb, list[Query]] = {
        Verb.DELETED: [],
        Verb.DEACCESSIONED: [IS_PUBLIC],
        Verb.DRAFT_DELETED: [IS_PRIVATE],
    }
    closed = [
        Bool(must=[at_or_below(node_ids), *sides])
        for verb, sides in reach.items()
        if (node_ids := [event.subject_id for event in events if event.verb == verb])
    ]
    return Lag(closed, [*moved.values()])


@prepared
def _telling_events() -> QuerySet[Event]:
    verbs = [Verb.DELETED, Verb.DEACCESSIONED, Verb.DRAFT_DELETED, Verb.MOVED]
    telling = Q(verb__in=verbs, subject_type__in=KINDS) | Q(verb=Verb.UPDATED, subject_type="dataverse")
    return Event.objects.filter(telling, pending=True).only("verb", "subject_id", "detail")


@prepared
def _marked_as_moved() -> QuerySet[Node]:
    return Node.objects.filter(pk__in=StaleNode.objects.filter(kind=MOVED).values("node_id"))


@prepared
def _nodes(node_ids: set[int]) -> QuerySet[Node]:
    return Node.objects.filter(pk__in=node_ids)


def visible_to(viewer: Viewer, matching: Sequence[Query], complete: bool) -> Query:
    """Returns the filter for what the viewer may find among the documents that match all of `matching`.

    `complete` is what `catch_up` returned. An index that is not this database's shows nothing.
    """
    if not (complete or index_status().in_step):
        return NOTHING
    lag = Lag() if complete else read_lag()
    if viewer.principal.is_superuser:
        allowed: Query = AnyOf([fields.CATALOG])
    else:
        grants = _relevant_grants(viewer, matching)
        allowed = any_of([IS_PUBLIC, *(_granted(viewer, grants, lag.moved) if grants else ())])
    return Bool(must=[allowed], must_not=lag.closed) if lag.closed else allowed


def of_kinds(kinds: Sequence[Kind]) -> Query:
    return AnyOf([BUILT_IN["dvObjectType"].whole(OBJECT_TYPES[kind]) for kind in kinds])


def at_or_below(node_ids: Collection[int]) -> Query:
    return AnyOf([*map(fields.itself, node_ids), *map(fields.within, node_ids)])


def _relevant_grants(viewer: Viewer, matching: Sequence[Query]) -> list[Grant]:
    """Reads all the viewer's grants, or only those over the unpublished matches, whichever are fewer."""
    if viewer.has_few_grants:
        return viewer.all_grants()
    request = Request(filters=[IS_PRIVATE, *matching], sort=Sort.NUMBER, rows=FEW_MATCHES)
    found = search_index(request)
    if found.total > len(found.hits):
        if not viewer.has_more_grants_than(found.total * GRANTS_PER_MATCH):
            return viewer.all_grants()
        found = search_index(replace(request, rows=found.total))
    if not (node_ids := [node_of(number) for number, _ in found.hits]):
        return []
    parents = Node.objects.filter(pk__in=Node.objects.filter(pk__in=among(node_ids)).values("parent_id"))
    above = {pk for parent in parents.only("path", "kind") for pk in parent.lineage}
    return viewer.grants_on({*node_ids, *above})


def _granted(viewer: Viewer, grants: Sequence[Grant], moved: Sequence[Node]) -> list[Query]:
    allowed: list[Query] = []
    held = viewer.reading_permissions(moved[:MOVES_FOLLOWED])
    for kinds in ([Kind.DATAVERSE], [Kind.DATASET, Kind.FILE]):
        needed = int(TO_VIEW[kinds[0]])
        if granted := {node_id for node_id, bits in grants if bits & needed}:
            seen = [pk for pk, permissions in held.items() if permissions & needed]
            governed = _despite_moves(granted, {node.pk for node in moved}, seen) if moved else _governed_by(granted)
            allowed.append(Bool(must=[of_kinds(kinds), governed]))
    return allowed


def _despite_moves(granted: set[int], moved: set[int], seen: Sequence[int]) -> Query:
    """A moved document may name its former dataverses. So those count only elsewhere, and the moved node stands in."""
    dataverses = Node.objects.filter(pk__in=among([*granted]), kind=Kind.DATAVERSE)
    inherited = set(dataverses.values_list("pk", flat=True))
    return any_of(
        [
            _governed_by(granted - inherited),
            Bool(must=[_governed_by(inherited)], must_not=[at_or_below(moved)]),
            *(Bool(must=[_governed_by([pk])], must_not=[at_or_below(moved - {pk})]) for pk in seen),
        ]
    )


def _governed_by(node_ids: Collection[int]) -> Query:
    return AnyOf([*map(fields.governed_by, node_ids)])
