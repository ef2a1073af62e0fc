"""Brings the items up to date with the changes, a bounded batch at a time.

A datestamp is given after the change has committed, under a lock, and a harvest passes through that lock before it
reads. So whatever a harvest does not see is stamped later than its responseDate, however late a transaction commits.
"""

import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from apps.core.batches import LongJob
from apps.core.errors import Unavailable
from apps.core.exclusion import one_at_a_time
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import refresh_site
from apps.datasets.models import Dataset
from apps.datasets.pids import parse_pid
from apps.datasets.public_changes import next_embargo_ends
from apps.files.models import DataFile
from apps.harvesting.memberships import BATCH, match_queries, place_items, reconsider_place
from apps.harvesting.models import Change, Item, OaiSet, Scope, Stage
from apps.search.indexing import catch_up as catch_up_index
from apps.tabular.models import Status

LOCK = "harvest"
BACKGROUND_SECONDS = 2


@dataclass(frozen=True)
class Progress:
    at: datetime  # whatever cannot be read yet will be stamped no earlier
    is_current: bool


def catch_up(seconds: float = BACKGROUND_SECONDS, *, queries_matter: bool = True) -> Progress:
    """Follow the changes that have committed, for about so long at most. With nothing to do, it only reads.

    The sets of queries wait for the search index. Unless they matter, they get one batch and are not waited for.
    """
    until, job = time.monotonic() + seconds, LongJob()
    while not (stamped := _stamp_batch(job)) and time.monotonic() < until:
        time.sleep(0.01)  # lets a harvest that waits for the lock have its turn
    matched = False
    with suppress(Unavailable):
        while stamped and not (matched := _match_batch(job)) and queries_matter and time.monotonic() < until:
            time.sleep(0.01)
    with one_at_a_time(LOCK):
        at = timezone.now()
    refresh_site()  # a change of the settings may have just been stamped
    return Progress(at, stamped and (matched or not queries_matter))


def restamp_everything(principal: Principal) -> None:
    """Have every harvester take every record again, as after a change to an exporter."""
    require_superuser(principal)
    Change.objects.create(scope=Scope.EVERY_RECORD)


def _stamp_batch(job: LongJob) -> bool:
    """Returns whether nothing is left of what was due when it began."""
    with one_at_a_time(LOCK):
        changes, ripe = list(Change.objects.order_by("pk")[:BATCH]), _ripe_pids()
        if changes or ripe:
            for node_id, spec in {(change.node_id, change.name) for change in changes if change.scope == Scope.PLACE}:
                reconsider_place(job, node_id or 0, spec)
            with job.batch():
                _stamp({*ripe, *(change.name for change in changes if change.scope == Scope.RECORD)})
                _follow_wide(changes)
                Change.objects.filter(pk__in=[change.pk for change in changes]).delete()
        return place_items(job) and max(len(changes), len(ripe)) < BATCH


def _match_batch(job: LongJob) -> bool:
    if not Item.objects.filter(stage=Stage.QUERIES).exists():
        return True
    # Before the lock, so that an engine that hangs does not hold up every harvest.
    if OaiSet.objects.exists() and not catch_up_index():
        return False
    with one_at_a_time(LOCK):
        return match_queries(job)


def _ripe_pids() -> list[str]:
    queued = DataFile.objects.filter(owner_id=OuterRef("dataset_id"), table__status=Status.QUEUED)
    conditions = Q(embargo_ends__lte=timezone.now().date()), Q(~Exists(queued), awaits_tables=True)
    return [pid for ripe in conditions for pid in Item.objects.filter(ripe).values_list("pid", flat=True)[:BATCH]]


def _stamp(pids: Collection[str]) -> None:
    now, named = timezone.now(), {parse_pid(pid).key: pid for pid in sorted(pids)}
    published = Dataset.objects.filter(pid_key__in=named, published_at__isnull=False)
    ids = dict(published.values_list("pid_key", "pk"))
    queued = DataFile.objects.filter(owner_id__in=ids.values(), table__status=Status.QUEUED)
    ends, waiting = next_embargo_ends(ids.values()), set(queued.values_list("owner_id", flat=True))
    items = [
        Item(
            pid=pid,
            pid_key=key,
            dataset_id=ids.get(key),
            stamped_at=now,
            embargo_ends=ends.get(ids.get(key, 0)),
            awaits_tables=ids.get(key) in waiting,
        )
        for key, pid in named.items()
    ]
    renewed = ["dataset", "stamped_at", "stage", "embargo_ends", "awaits_tables"]
    Item.objects.bulk_create(items, update_conflicts=True, unique_fields=["pid_key"], update_fields=renewed)


def _follow_wide(changes: Collection[Change]) -> None:
    scopes = {change.scope for change in changes}
    if Scope.EVERY_RECORD in scopes:
        Item.objects.filter(dataset__released__isnull=False).update(stamped_at=timezone.now())
    if Scope.QUERIES in scopes:
        Item.objects.filter(stage=Stage.SETTLED).update(stage=Stage.QUERIES)
