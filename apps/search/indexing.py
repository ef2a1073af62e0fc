"""Brings the index up to date, a bounded batch at a time.

A search runs one batch first, so callers find what they have just written; the worker runs the rest. The index is
written before the database forgets what was stale, so a crash between the two only repeats work.
"""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from django.db import connection, transaction
from django.db.models import QuerySet

from apps.core.exclusion import one_at_a_time
from apps.core.models import Event
from apps.search import fields
from apps.search.documents import build
from apps.search.engines import current_engine
from apps.search.engines.interface import Document, Engine, Request
from apps.search.models import Box, IndexState, StaleNode
from apps.search.numbering import both_numbers
from apps.search.queries import AnyOf, Bool
from apps.search.staleness import Outdated
from apps.tree.models import Node

# Raise it whenever documents or tokens change: an index of another format then rebuilds by itself.
FORMAT = 3
SEARCH_BATCH, BACKGROUND_BATCH = 250, 2000
CHECKPOINT_NUMBER = 0  # no node's

STATUS = """
    SELECT (SELECT checkpoint FROM search_indexstate),
        EXISTS (SELECT 1 FROM core_event WHERE pending), EXISTS (SELECT 1 FROM search_stalenode)
"""


@dataclass(frozen=True)
class Status:
    in_step: bool  # the index is this database's, as it last left it
    has_news: bool
    has_backlog: bool

    @property
    def is_current(self) -> bool:
        return self.in_step and not self.has_news and not self.has_backlog


def index_status() -> Status:
    with connection.cursor() as cursor:  # raw, because every search pays for it
        cursor.execute(STATUS)
        checkpoint, has_news, has_backlog = cursor.fetchone()
    return Status(_holds(current_engine(), *(checkpoint or "").split()), bool(has_news), bool(has_backlog))


def catch_up(most: int = SEARCH_BATCH) -> bool:
    """Run one batch if any is due, and return whether the index is then complete.

    This waits for another process's batch only when there is news, and not for a mere backlog.
    """
    status = index_status()
    if status.is_current:
        return True
    with one_at_a_time("index", wait=status.has_news or not status.in_step) as taken:
        return taken and _run_batch(current_engine(), most)


def catch_up_fully() -> Iterator[int]:
    """Runs until the index is complete. After each batch it gives the number of nodes left."""
    while not index_status().is_current:
        with one_at_a_time("index"):
            complete = _run_batch(current_engine(), BACKGROUND_BATCH)
        yield StaleNode.objects.count()
        if complete:  # on a busy site there is always a little news
            return


def _run_batch(engine: Engine, most: int) -> bool:
    """Returns whether nothing is left of what was due when it began."""
    state = IndexState.objects.first() or IndexState(pk=1)
    state.checkpoint = next((one for one in state.checkpoint.split() if _holds(engine, one)), "")
    if rebuilt := not state.checkpoint:
        _start_over(engine, state)
    due = list(Event.objects.filter(pending=True).order_by("-pk")[: most + 1])
    events, outdated = due[:most], Outdated()
    outdated.follow_all(events)
    if outdated.everything:
        state.generation, state.sweeping = state.generation + 1, True
    node_ids = _take_now(outdated, most)
    marks = dict(StaleNode.objects.order_by("kind", "-pk").values_list("pk", "node_id")[: most - len(node_ids)])
    node_ids.update(marks.values())
    if state.sweeping and not StaleNode.objects.all()[len(marks) : len(marks) + 1].exists():
        outdated.purge.append(
            Bool(must=[AnyOf([fields.CATALOG])], must_not=[AnyOf([fields.of_generation(state.generation)])])
        )
        state.sweeping = False
    batch = build(node_ids, state.generation)
    numbers = [number for node_id in node_ids for number in both_numbers(node_id)]
    if numbers or outdated.purge:
        engine.write(purge=outdated.purge, delete=numbers, add=[*batch.documents, _next_checkpoint(state)])
        if not (rebuilt or _holds(engine, state.checkpoint)):  # damage can hide until the index is opened anew
            return _run_batch(engine, most)
    with transaction.atomic():
        Event.objects.filter(pk__in=[event.pk for event in events]).update(pending=False)
        StaleNode.objects.filter(pk__in=marks).delete()
        Box.objects.filter(number__in=numbers).delete()
        Box.objects.bulk_create(batch.boxes)
        state.save()
    return len(due) <= most and not StaleNode.objects.exists()


def _take_now(outdated: Outdated, most: int) -> set[int]:
    """The nodes for this batch. Those that do not fit are marked for later ones."""
    nodes = outdated.nodes
    for many in outdated.many:
        room = max(most - len(nodes), 0)
        some = dict(many.values_list("pk", "kind")[: room + 1])
        if len(some) > room:
            _mark(many)
        else:
            nodes |= some
    in_turn = iter(sorted(nodes, key=nodes.__getitem__))  # files last
    now = set(islice(in_turn, most))
    StaleNode.objects.bulk_create([StaleNode(node_id=pk, kind=nodes[pk]) for pk in in_turn], ignore_conflicts=True)
    return now


def _mark(nodes: QuerySet[Node]) -> None:
    select, parameters = nodes.values_list("pk", "kind").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO search_stalenode (node_id, kind) {select} ON CONFLICT DO NOTHING", parameters)


def _start_over(engine: Engine, state: IndexState) -> None:
    state.checkpoint, state.sweeping = "", False
    with transaction.atomic():
        state.save()
        Box.objects.all().delete()
        _mark(Node.objects.filter(parent__isnull=False))
    engine.clear()
    engine.write(purge=[], delete=[], add=[_next_checkpoint(state)])
    state.save()


def _next_checkpoint(state: IndexState) -> Document:
    """Until the state is saved, the database accepts both the old checkpoint and the new, so a crash costs no rebuild.

    A database restored from before this moment knows only the old one, and so does rebuild.
    """
    before, state.checkpoint = state.checkpoint, secrets.token_hex(12)
    IndexState.objects.update(checkpoint=f"{before} {state.checkpoint}")
    return Document(number=CHECKPOINT_NUMBER, exact=[_token(state.checkpoint)])


def _holds(engine: Engine, *checkpoints: str) -> bool:
    return bool(engine.search(Request(filters=[AnyOf([_token(one) for one in checkpoints])])).total)


def _token(checkpoint: str) -> str:
    return f"x/checkpoint/{FORMAT}/{checkpoint}"
