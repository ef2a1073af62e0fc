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
from apps.core.models import Event
from apps.datasets.models import DatasetVersion, State
from apps.files.models import FileEntry
from apps.search import fields
from apps.search.queries import AnyOf, Bool, Query
from apps.tree.models import Kind, Node

KINDS = {"dataverse": Kind.DATAVERSE, "dataset": Kind.DATASET}
NO_EFFECT = {Verb.ROLE_GRANTED, Verb.ROLE_REVOKED, Verb.LINKED, Verb.UNLINKED}


@dataclass
class Outdated:
    nodes: dict[int, int] = field(default_factory=dict)  # each id's kind, the most recently changed first
    many: list[QuerySet[Node]] = field(default_factory=list)  # of any size
    purge: list[Query] = field(default_factory=list)  # what must leave counts and facets at once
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

    def _follow_below(self, verb: str, node_id: int, detail: dict[str, Any]) -> None:
        below, changed = AnyOf([fields.within(node_id)]), detail.get("changed", ())
        if verb in (Verb.DELETED, Verb.DEACCESSIONED, Verb.MOVED) or "permission_root" in changed:
            self.purge.append(below)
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
            self.many.append(Node.objects.filter(path__startswith=node.inner_path))

    def _mark_changed_in(self, version_id: int) -> None:
        changed = FileEntry.objects.filter(Q(added_in_id=version_id) | Q(removed_in_id=version_id))
        self.many.append(Node.objects.filter(pk__in=changed.values("file_id")))
