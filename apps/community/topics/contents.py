"""Use cases that put datasets and other topics into a topic, and take them out."""

from collections.abc import Iterable, Mapping

from django.db import transaction

from apps.community.models.topics import Subtopic, Topic
from apps.community.topics.repositories import locked_topic, require_topic_admin, require_topic_member, topics_of
from apps.core import limits
from apps.core.errors import InvalidFields, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.tree.locking import locked


@transaction.atomic
def set_topics_of(principal: Principal, dataset: Dataset, topics: Iterable[Topic]) -> None:
    """These and no other active ones. It takes being a member of each topic that this changes."""
    held, wanted = set(topics_of([dataset])[dataset.pk]), set(topics)
    for topic in sorted(held ^ wanted, key=lambda topic: topic.pk):
        file_dataset(principal, topic, dataset, inside=topic in wanted)


@transaction.atomic
def file_dataset(principal: Principal, topic: Topic, dataset: Dataset, *, inside: bool = True) -> None:
    """Put a dataset that the principal may see into the topic, or take it out. This makes no new version."""
    require_topic_member(principal, topic)
    dataset = locked(dataset)
    if not dataset.released_id:
        require(principal, Permission.VIEW_UNPUBLISHED_DATASET, on=dataset)
    if topic.datasets.filter(pk=dataset.pk).exists() != inside:
        (topic.datasets.add if inside else topic.datasets.remove)(dataset)
        record_event(principal, Verb.UPDATED, dataset, topic=topic.name, inside=inside)


@transaction.atomic
def change_subtopics(principal: Principal, topic: Topic, changes: Mapping[Topic, str | None]) -> None:
    """Each gets the capacity, which is only a label, or with None is taken out."""
    require_topic_admin(principal, topic)
    topic = locked_topic(topic)
    for inner, capacity in changes.items():
        if capacity is None:
            topic.subtopics.filter(inner=inner).delete()
            continue
        if len(capacity) > limits.GROUP_LABEL_CHARACTERS:
            raise InvalidFields({"capacity": [f"Must be at most {limits.GROUP_LABEL_CHARACTERS} characters"]})
        if topic.pk in _with_all_inside(inner):
            raise Refused(f"{inner} cannot be put into {topic}, which would then be inside itself.")
        topic.subtopics.update_or_create(inner=inner, defaults={"capacity": capacity})
    record_event(principal, Verb.UPDATED, topic, subtopics=[inner.name for inner in changes])


def _with_all_inside(topic: Topic) -> set[int]:
    found: set[int] = set()
    level = {topic.pk}
    while level:
        found |= level
        level = set(Subtopic.objects.filter(topic__in=level).values_list("inner_id", flat=True)) - found
    return found
