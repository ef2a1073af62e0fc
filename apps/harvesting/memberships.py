"""Works out which sets the items are in. The caller holds the stamping lock."""

import logging
from collections import defaultdict
from collections.abc import Collection, Mapping

from django.db.models import Q, QuerySet
from django.utils import timezone

from apps.core.batches import LongJob
from apps.core.errors import Invalid
from apps.core.filters import among
from apps.dataverses.models import Dataverse
from apps.harvesting.models import DATAVERSE_SPEC, Item, Membership, OaiSet, Stage
from apps.links.models import Link
from apps.search import fields
from apps.search.finding import Search, published_matches
from apps.search.parsing import parse_query
from apps.search.queries import AnyOf
from apps.tree.models import Kind, Node

BATCH = 1000
OF_DATAVERSES = Q(spec__startswith=DATAVERSE_SPEC)

logger = logging.getLogger(__name__)


def dataverses_with_sets() -> QuerySet[Dataverse]:
    """The root has none: it is the whole repository."""
    return Dataverse.objects.filter(published_at__isnull=False, parent__isnull=False)


def reconsider_place(job: LongJob, node_id: int, spec: str) -> None:
    """Have the sets worked out anew for all that the node is, holds or links, and for all that was in its set."""
    affected = [Q(dataset_id=node_id)]
    if spec:
        affected.append(Q(pk__in=Membership.objects.filter(spec=spec, has_left=False).values("item_id")))
    if held := _dataverses_within(Node.objects.filter(pk=node_id)):
        linked = Link.objects.filter(dataverse_id__in=among([*held])).values("node_id")
        shown = held | _dataverses_within(Node.objects.filter(pk__in=linked))
        affected += [Q(dataset_id__in=linked), Q(dataset__parent_id__in=among([*shown]))]
    settled = Item.objects.exclude(stage=Stage.ALL).values_list("pk", flat=True)
    for item_ids in job.split(sorted({pk for which in affected for pk in settled.filter(which)})):
        with job.batch():
            Item.objects.filter(pk__in=item_ids).update(stage=Stage.ALL)


def place_items(job: LongJob) -> bool:
    """One batch, for the sets of dataverses. Returns whether it was the last."""
    item_ids, released = _batch(Stage.ALL)
    if not item_ids:
        return True
    lineages = {item_id: node.lineage for item_id, node in released.items()}
    shown_in = defaultdict[int, list[int]](list)
    links = Link.objects.filter(node_id__in=set().union(*lineages.values()), dataverse__published_at__isnull=False)
    for node_id, pk, path in links.values_list("node_id", "dataverse_id", "dataverse__path"):
        shown_in[node_id] += Node(pk=pk, path=path).lineage
    holders = {
        item_id: {*lineage[:-1], *(pk for node_id in lineage for pk in shown_in[node_id])}
        for item_id, lineage in lineages.items()
    }
    aliases = dict(dataverses_with_sets().filter(pk__in=set().union(*holders.values())).values_list("pk", "alias"))
    wanted = {
        (item_id, DATAVERSE_SPEC + aliases[pk]) for item_id, ids in holders.items() for pk in ids if pk in aliases
    }
    with job.batch():
        _settle(item_ids, wanted, OF_DATAVERSES, Stage.QUERIES)
    return len(item_ids) < BATCH


def match_queries(job: LongJob) -> bool:
    """One batch, for the sets of queries. Returns whether it was the last."""
    item_ids, released = _batch(Stage.QUERIES)
    item_of = {node.pk: item_id for item_id, node in released.items()}
    wanted, unreadable = set[tuple[int, str]](), []
    for oai_set in OaiSet.objects.all():
        try:
            wanted |= {(item_of[pk], oai_set.name) for pk in _matches(oai_set, item_of)}
        except Invalid as error:  # a field that it names has left its block. That must not look like deletions.
            logger.warning("The harvesting set %s stays as it was: %s", oai_set, error)
            unreadable.append(oai_set.name)
    if item_ids:
        with job.batch():
            _settle(item_ids, wanted, ~OF_DATAVERSES & ~Q(spec__in=unreadable), Stage.SETTLED)
    return len(item_ids) < BATCH


def _dataverses_within(nodes: QuerySet[Node]) -> set[int]:
    """The ids of the dataverses among the nodes and below them, in one query for each level."""
    found = set[int]()
    while level := set(nodes.filter(kind=Kind.DATAVERSE).values_list("pk", flat=True)) - found:
        found |= level
        nodes = Node.objects.filter(parent_id__in=among([*level]))
    return found


def _batch(stage: Stage) -> tuple[list[int], Mapping[int, Node]]:
    """The ids of some items at that stage, and by them the nodes of those that have a release."""
    items = Item.objects.filter(stage=stage).order_by("pk")
    rows = list(items.values_list("pk", "dataset_id", "dataset__path", "dataset__released_id")[:BATCH])
    released = {item_id: Node(pk=pk, path=path) for item_id, pk, path, release in rows if release}
    return [row[0] for row in rows], released


def _matches(oai_set: OaiSet, dataset_ids: Collection[int]) -> list[int]:
    among = AnyOf([fields.itself(pk) for pk in dataset_ids])
    search = Search(query=parse_query(oai_set.definition, strict=True), filters=[among], kinds=[Kind.DATASET])
    return [pk for batch in published_matches(search) for pk in batch] if dataset_ids else []


def _settle(item_ids: list[int], wanted: set[tuple[int, str]], which_sets: Q, then: Stage) -> None:
    """An item that joins or leaves a set is stamped, so that an incremental harvest of the set learns of it."""
    present = Membership.objects.filter(which_sets, item_id__in=item_ids, has_left=False)
    changed = wanted ^ set(present.values_list("item_id", "spec"))
    Membership.objects.bulk_create(
        [Membership(item_id=item_id, spec=spec, has_left=(item_id, spec) not in wanted) for item_id, spec in changed],
        update_conflicts=True,
        unique_fields=["spec", "item"],
        update_fields=["has_left"],
    )
    Item.objects.filter(pk__in={item_id for item_id, _ in changed}).update(stamped_at=timezone.now())
    Item.objects.filter(pk__in=item_ids).update(stage=then)
