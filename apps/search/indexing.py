"""Brings the index up to date, a bounded batch at a time.

A search runs one batch first if it can do so at once, so callers find what they have just written; the worker runs the
rest. The index is written before the database forgets what was stale, so a crash between the two only repeats work.
"""

import logging
import secrets
import time
from collections.abc import Iterator
from dataclasses import dataclass

from django.db import DatabaseError, OperationalError, connection, transaction

from apps.core.disk import has_room
from apps.core.errors import Unavailable
from apps.core.events import Verb
from apps.core.exclusion import one_at_a_time
from apps.core.models import Event
from apps.search import backlog, fields
from apps.search.documents import build
from apps.search.engines import current_engine
from apps.search.engines.interface import Document, Engine, Found, Request
from apps.search.errands import SEARCH_BATCH, Errand, errand_to_rebuild, errand_to_update
from apps.search.models import Box, IndexState, StaleNode
from apps.search.numbering import both_numbers
from apps.search.queries import AnyOf, Bool
from apps.search.staleness import Outdated
from apps.search.write_lock import commit_mark, waiting_at_most
from apps.tree.models import Node

logger = logging.getLogger(__name__)

# Raise it whenever documents or tokens change: an index of another format then rebuilds by itself.
FORMAT = 3
BACKGROUND_BATCH = 1000
CHECKPOINT_NUMBER = 0  # no node's
# How long a search waits in all for other processes to index a recent change, and how long for any one write to commit.
# The worker does both right after every change, so with no patience at all a script would often miss its dataset.
BATCH_PATIENCE_SECONDS, WRITE_PATIENCE_SECONDS = 2.0, 0.3
PATIENCE_FOR_PUBLICATIONS = 3  # times as long

STATUS = """
    SELECT (SELECT checkpoint FROM search_indexstate),
        (SELECT MAX(id) FROM core_event WHERE pending), EXISTS (SELECT 1 FROM search_stalenode)
"""

_given_up_on: int | None = None  # the newest pending event when a search of this process last waited in vain


@dataclass(frozen=True)
class Status:
    in_step: bool  # the index is this database's, as it last left it
    newest_event: int  # of those that are pending, or 0
    has_backlog: bool
    checkpoint: str

    @property
    def is_current(self) -> bool:
        return self.in_step and not self.newest_event and not self.has_backlog


def index_status() -> Status:
    missed = None
    while True:
        with connection.cursor() as cursor:  # raw, because every search pays for it
            cursor.execute(STATUS)
            checkpoint, newest_event, has_backlog = cursor.fetchone()
        checkpoints = (checkpoint or "").split()
        in_step = _holds(current_engine(), *checkpoints)
        if in_step or checkpoints == missed:
            return Status(in_step, newest_event or 0, bool(has_backlog), checkpoint or "")
        missed = checkpoints  # a batch may have come between the two reads


def catch_up(most: int = SEARCH_BATCH, *, drafts: bool = True) -> bool:
    """For a search: runs one batch if that can be done at once, and returns whether the index is then complete.

    It leaves the work to the worker if there is much of it, a long job is running, the disk is full or a write keeps
    the database busy. Ahead of a large change or a long job it still indexes new publications. A search that finds
    only what is published passes `drafts=False`, and then need not follow the work on unreleased datasets.
    """
    global _given_up_on
    status = index_status()
    if status.is_current:
        return True
    if status.in_step:
        errand = errand_to_update(status.checkpoint, most, has_backlog=status.has_backlog, drafts=drafts)
    else:
        errand = errand_to_rebuild(most)
    if isinstance(errand, bool):
        return errand
    try:
        return has_room() and _run_batch_soon(errand, most, patient=status.newest_event != _given_up_on)
    except (DatabaseError, OSError, Unavailable) as error:
        if status.newest_event != _given_up_on:
            logger.info("A search leaves indexing to the worker: %s", error)
        _given_up_on = status.newest_event
        return False


def search_index(request: Request) -> Found:
    """The index may have been lost since the caller caught up. Then it is rebuilt first, if one batch does that."""
    found = current_engine().search(request)
    return current_engine().search(request) if found.is_lost and catch_up() else found


def index_next_batch() -> bool:
    """Runs one batch if any is due, however long it must wait for that, and returns whether the index is complete."""
    if index_status().is_current:
        return True
    if not has_room():  # what is left is for those who delete
        raise Unavailable("The search index cannot be written while the server's disk is full.")
    with one_at_a_time("index"):
        return _run_batch(current_engine(), BACKGROUND_BATCH)


def catch_up_fully() -> Iterator[int]:
    """Runs until the index is complete. After each batch it gives the number of nodes left."""
    complete = index_status().is_current
    while not complete:
        complete = index_next_batch()
        yield StaleNode.objects.filter(kind__lt=backlog.MOVED).count()


def _run_batch_soon(errand: Errand, most: int, *, patient: bool) -> bool:
    """Raises Unavailable, or the database's own error, when it runs out of patience."""
    patience = patient * (PATIENCE_FOR_PUBLICATIONS if errand.is_urgent else 1)
    until = time.monotonic() + BATCH_PATIENCE_SECONDS * patience
    with waiting_at_most(WRITE_PATIENCE_SECONDS * patience):
        while True:
            mark = commit_mark()
            try:
                with transaction.atomic():  # fails while a long write holds up this batch, or another process's
                    pass
                with one_at_a_time("index", wait=False) as taken:
                    if taken:
                        return _run_batch(current_engine(), most, only_publications=errand.only_publications)
            except OperationalError:
                if commit_mark() == mark:  # or else short writes are taking turns, and SQLite keeps no queue
                    raise
            if time.monotonic() >= until:
                raise Unavailable("Other processes are writing.")
            time.sleep(0.01)
            if errand.is_done:
                return not (errand.only_publications or index_status().has_backlog)


def _run_batch(engine: Engine, most: int, *, only_publications: bool = False) -> bool:
    """Returns whether nothing is left of what was due when it began."""
    pending = Event.objects.filter(pending=True).order_by("-pk")
    due = list((pending.filter(verb=Verb.PUBLISHED) if only_publications else pending)[: most + 1])
    events, outdated = due[:most], Outdated()
    outdated.follow_all(events)
    if outdated.everything:
        engine.verify()
    state = IndexState.objects.first() or IndexState(pk=1)
    state.checkpoint = next((one for one in state.checkpoint.split() if _holds(engine, one)), "")
    if rebuilt := not state.checkpoint:
        _start_over(engine, state)
    if outdated.everything:
        state.generation, state.sweeping = state.generation + 1, True
    node_ids, left = outdated.take(most)
    marks = {} if only_publications else backlog.next_marks(most - len(node_ids))
    node_ids.update(marks.values())
    finished = not (left or backlog.count_marks(len(marks) + 1) > len(marks))
    if state.sweeping and finished:
        outdated.purge.append(
            Bool(must=[AnyOf([fields.CATALOG])], must_not=[AnyOf([fields.of_generation(state.generation)])])
        )
        state.sweeping = False
    batch = build(node_ids, state.generation)
    numbers = [number for node_id in node_ids for number in both_numbers(node_id)]
    if numbers or outdated.purge:
        engine.write(purge=outdated.purge, delete=numbers, add=[*batch.documents, _next_checkpoint(state)])
        if not (rebuilt or _holds(engine, state.checkpoint)):  # damage can hide until the index is opened anew
            return _run_batch(engine, most, only_publications=only_publications)
    if left:
        backlog.mark_stale(left)
    if events or marks or outdated.purge:
        with transaction.atomic():
            Event.objects.filter(pk__in=[event.pk for event in events]).update(pending=False)
            StaleNode.objects.filter(pk__in=marks).delete()
            backlog.mark_last(outdated.moved if left else (), backlog.MOVED)
            Box.objects.filter(number__in=numbers).delete()
            Box.objects.bulk_create(batch.boxes)
            state.save()
    return finished and (not pending.exists() if only_publications else len(due) <= most)


def _start_over(engine: Engine, state: IndexState) -> None:
    state.checkpoint, state.sweeping = "", False
    with transaction.atomic():
        state.save()
        Box.objects.all().delete()
        backlog.mark_last([backlog.NO_NODE], backlog.REBUILDING)
    backlog.mark_stale([Node.objects.filter(parent__isnull=False)])
    engine.clear()
    engine.write(purge=[], delete=[], add=[_next_checkpoint(state)])
    state.save()


def _next_checkpoint(state: IndexState) -> Document:
    """Until the state is saved, the database accepts both the old checkpoint and the new, so a crash costs no rebuild.

    A database restored from before this moment knows only the old one, and so does rebuild.
    """
    before, state.checkpoint = state.checkpoint, secrets.token_hex(12)
    with transaction.atomic():  # a search goes on if this fails, also within its caller's transaction
        IndexState.objects.update(checkpoint=f"{before} {state.checkpoint}")
    return Document(number=CHECKPOINT_NUMBER, exact=[_token(state.checkpoint)])


def _holds(engine: Engine, *checkpoints: str) -> bool:
    return bool(engine.search(Request(filters=[AnyOf([_token(one) for one in checkpoints])])).total)


def _token(checkpoint: str) -> str:
    return f"x/checkpoint/{FORMAT}/{checkpoint}"
