"""Reads from the event log what the index has yet to catch up with.

Every write records its event in its own transaction, so neither a crash nor an engine's outage can lose one. Events
may be followed in any order and more than once: whatever a purge removes that should stay is also marked stale.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from apps.core.events import Verb
from apps.core.filters import among
from apps.core.models import Event
from apps.datasets.models import Dataset, DatasetVersion, State
from apps.files.models import FileEntry
from apps.search import fields
from apps.search.queries import AnyOf, Bool, Query
from apps.tree.models import Kind, Node

KINDS = {"dataverse": Kind.DATAVERSE, "dataset": Kind.DATASET}
NO_EFFECT = {Verb.ROLE_GRANTED, Verb.ROLE_REVOKED, Verb.LINKED, Verb.UNLINKED}


def changes_governors(verb: str, detail: dict[str, Any]) -> bool:
    """Whether, after this event, other nodes' assignments may apply to its subject and to all below that."""
    return verb == Verb.MOVED or "permission_root" in detail.get("changed", ())


@dataclass
class Outdated:
    nodes: dict[int, int] = field(default_factory=dict)  # each id's kind, the most recently changed first
    many: list[QuerySet[Node]] = field(default_factory=list)  # of any size
    purge: list[Query] = field(default_factory=list)  # what must leave counts and facets at once
    moved: set[int] = field(default_factory=set)
    everything: bool = False

    def follow(self, event: Event) -> None:
        if event.subject_type == "metadatablock" and event.verb == Verb.UPDATED:
            self.many.append(Node.objects.filter(kind=Kind.DATASET))
        if event.subject_type not in KINDS or event.verb in NO_EFFECT:
            return
        node_id, detail = event.subject_id, event.detail
        self.nodes.setdefault(node_id, KINDS[event.subject_type])
        for file_id in [*detail.get("files", ()), *detail.get("replaced", ()), *filter(None, [detail.get("file")])]:
            self.nodes.setdefault(file_id, Kind.FILE)
        self._follow_below(event.verb, node_id, detail)

    def follow_all(self, events: Sequence[Event]) -> None:
        for event in events:
            self.follow(event)
        # Any write may have opened a draft. One that follows a deaccessioned version brings that version's files back.
        reopened = DatasetVersion.objects.filter(
            dataset_id__in=[pk for pk, kind in self.nodes.items() if kind == Kind.DATASET],
            dataset__draft__isnull=False,
            state=State.DEACCESSIONED,
            pk__gt=Coalesce("dataset__released_id", 0),
        )
        self.many.append(Node.objects.filter(parent_id__in=reopened.values("dataset_id")))

    def take(self, most: int) -> tuple[set[int], list[QuerySet[Node]]]:
        """Returns the ids of up to so many nodes, files last, and the nodes that are left over."""
        in_turn = sorted(self.nodes, key=self.nodes.__getitem__)
        taken = set(in_turn[:most])
        left = [Node.objects.filter(pk__in=among(in_turn[most:]))] if len(in_turn) > most else []
        for many in self.many:
            some = [pk for pk in many.values_list("pk", flat=True)[: most + 1] if pk not in taken]
            room = most - len(taken)
            taken.update(some[:room])
            if len(some) > room:
                left.append(many.exclude(pk__in=among([*taken])))
        return taken, left

    def _follow_below(self, verb: str, node_id: int, detail: dict[str, Any]) -> None:
        below, changed = AnyOf([fields.within(node_id)]), detail.get("changed", ())
        if verb in (Verb.DELETED, Verb.DEACCESSIONED):
            self.purge.append(below)
            # A destroyed dataset's files may still be there, waiting to be deleted.
            if self.nodes[node_id] == Kind.DATAVERSE or Dataset.objects.filter(pk=node_id).exists():
                self._mark_below(node_id)
        elif changes_governors(verb, detail):  # no purge: searches allow for the move until the index has followed it
            self.moved.add(node_id)
            self._mark_below(node_id)
        elif verb == Verb.REINDEXED:
            self.everything |= bool(detail.get("everything"))
            self._mark_below(node_id)
        elif verb == Verb.DRAFT_DELETED:
            self.purge.append(Bool(must=[below], must_not=[AnyOf([fields.PUBLIC])]))
            for draft_id in DatasetVersion.objects.filter(dataset_id=node_id, state=State.DRAFT).values_list(
                "pk", flat=True
            ):
                self._mark_changed_in(draft_id)  # a newer draft's
        elif verb == Verb.PUBLISHED and "version_id" in detail:
            earlier = DatasetVersion.objects.filter(dataset_id=node_id, pk__lt=detail["version_id"]).order_by("-pk")
            if earlier.values_list("state", flat=True).first() == State.RELEASED:
                self._mark_changed_in(detail["version_id"])
            else:
                self.many.append(Node.objects.filter(parent_id=node_id))
        elif verb == Verb.PUBLISHED or "name" in changed or "alias" in changed:  # of a dataverse
            self.many.append(Node.objects.filter(parent_id=node_id, kind=Kind.DATASET))

    def _mark_below(self, node_id: int) -> None:
        if node := Node.objects.filter(pk=node_id).first():
            inner = Node.objects.filter(path__startswith=node.inner_path).exclude(kind=Kind.FILE)
            held = Q(parent__in=inner) if node.kind == Kind.DATAVERSE else Q(parent=node)
            self.many += [inner, Node.objects.filter(held, kind=Kind.FILE)]

    def _mark_changed_in(self, version_id: int) -> None:
        changed = FileEntry.objects.filter(Q(added_in_id=version_id) | Q(removed_in_id=version_id))
        self.many.append(Node.objects.filter(pk__in=changed.values("file_id")))
