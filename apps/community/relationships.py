"""Relationships between datasets. One shows only to those who may see both, and changes only for who may edit both."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q, QuerySet

from apps.community.models.relationships import Relation, Relationship
from apps.community.unversioned import require_editor
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound, Refused
from apps.core.events import Verb, record_event
from apps.core.prepared import prepared_lookup
from apps.core.principal import Principal
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset
from apps.roles.viewer import Viewer

# Each relation as its object would state it.
REVERSES: Mapping[str, str] = {
    Relation.DEPENDS_ON.value: "dependency_of",
    Relation.DERIVES_FROM.value: "has_derivation",
    Relation.LINKS_TO.value: "linked_from",
    Relation.CHILD_OF.value: "parent_of",
}
OPPOSITES = {**REVERSES, **{reverse: forward for forward, reverse in REVERSES.items()}}


@dataclass(frozen=True)
class Statement:
    """A relationship, read in either direction."""

    subject: Dataset
    relation: str  # any key of OPPOSITES
    object: Dataset
    comment: str | None = None  # in a write, None keeps the one that it has

    @property
    def reversed(self) -> "Statement":
        return Statement(self.object, OPPOSITES[self.relation], self.subject, self.comment)

    @property
    def forward(self) -> "Statement":
        """The way round in which it is stored."""
        return self if self.relation in REVERSES else self.reversed

    @property
    def key(self) -> tuple[int, str, int]:
        forward = self.forward
        return forward.subject.pk, forward.relation, forward.object.pk


def relationships_of(principal: Principal, datasets: Sequence[Dataset]) -> Mapping[int, list[Statement]]:
    """Forward, by the id of each of these datasets, which the principal may see. In a fixed number of queries."""
    ids = {dataset.pk for dataset in datasets}
    statements = [Statement(one.subject, one.relation, one.object, one.comment) for one in _touching(ids)]
    others = [end for one in statements for end in (one.subject, one.object) if end.pk not in ids]
    unreleased = [other for other in others if not other.released_id]
    hidden = {other.pk for other in unreleased} - Viewer(principal).sees_unpublished(unreleased)
    by_dataset = defaultdict(list)
    for statement in statements:
        if hidden.isdisjoint(ends := (statement.subject.pk, statement.object.pk)):
            for end in ends:
                by_dataset[end].append(statement)
    return by_dataset


@prepared_lookup
def _touching(ids: set[int]) -> QuerySet[Relationship]:
    found = Relationship.objects.filter(Q(subject__in=ids) | Q(object__in=ids))
    return found.select_related("subject", "object").order_by("pk")


def statements_about(
    principal: Principal, dataset: Dataset, *, other: Dataset | None = None, relation: str | None = None
) -> list[Statement]:
    """With the dataset, which the principal may see, as the subject of each."""
    held = relationships_of(principal, [dataset])[dataset.pk]
    turned = (one if one.subject == dataset else one.reversed for one in held)
    return [one for one in turned if other in (None, one.object) and relation in (None, one.relation)]


@transaction.atomic
def relate(principal: Principal, statement: Statement, *, existing: bool = False) -> Statement:
    """Make the relationship or change its comment. With `existing`, only the latter."""
    _lock_ends(principal, statement)
    if existing:
        _find(statement)
    return Statement(statement.subject, statement.relation, statement.object, _save(principal, statement).comment)


@transaction.atomic
def unrelate(principal: Principal, statement: Statement) -> None:
    _lock_ends(principal, statement)
    _delete(principal, _find(statement))


@transaction.atomic
def set_relationships(
    principal: Principal,
    dataset: Dataset,
    *,
    as_subject: Sequence[Statement] | None,
    as_object: Sequence[Statement] | None,
) -> None:
    """Of a locked dataset. A side that is None stays, and so does any relationship that the principal cannot see."""
    if as_subject is None and as_object is None:
        return
    held = {one.key: one for one in relationships_of(principal, [dataset])[dataset.pk]}
    wanted = {one.key: one for one in (*(as_subject or ()), *(as_object or ()))}
    for key, statement in held.items():
        if key not in wanted and (as_subject if statement.subject == dataset else as_object) is not None:
            _require_both(principal, statement)
            for relationship in _stored(statement):
                _delete(principal, relationship)
    for key, statement in wanted.items():
        if key not in held or statement.comment not in (None, held[key].comment):
            _require_both(principal, statement)
            _save(principal, statement)


def _require_both(principal: Principal, statement: Statement) -> None:
    require_editor(principal, statement.subject)
    require_editor(principal, statement.object)


def _lock_ends(principal: Principal, statement: Statement) -> None:
    _require_both(principal, statement)
    for end in sorted((statement.subject, statement.object), key=lambda end: end.pk):  # one order, for every caller
        lock_dataset(end)


def _stored(statement: Statement) -> QuerySet[Relationship]:
    subject_id, relation, object_id = statement.key
    return Relationship.objects.filter(subject_id=subject_id, relation=relation, object_id=object_id)


def _find(statement: Statement) -> Relationship:
    found = _stored(statement).first()
    if found is None:
        raise NotFound("Relationship was not found.")
    return found


def _save(principal: Principal, statement: Statement) -> Relationship:
    forward = statement.forward
    if forward.subject == forward.object:
        raise InvalidFields({"object": ["A package cannot be related to itself"]})
    if len(forward.comment or "") > limits.RELATIONSHIP_COMMENT_CHARACTERS:
        raise InvalidFields({"comment": [f"Must be at most {limits.RELATIONSHIP_COMMENT_CHARACTERS} characters"]})
    relationship, created = Relationship.objects.update_or_create(
        subject=forward.subject,
        relation=forward.relation,
        object=forward.object,
        defaults={} if forward.comment is None else {"comment": forward.comment},
    )
    for end in (forward.subject, forward.object) if created else ():
        if Relationship.objects.filter(Q(subject=end) | Q(object=end)).count() > limits.RELATIONSHIPS_PER_DATASET:
            raise Refused(f"{end.slug} has {limits.RELATIONSHIPS_PER_DATASET} relationships, which is the most.")
    record_event(principal, Verb.CREATED if created else Verb.UPDATED, relationship)
    return relationship


def _delete(principal: Principal, relationship: Relationship) -> None:
    record_event(principal, Verb.DELETED, relationship)
    relationship.delete()
