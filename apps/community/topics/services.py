"""Use cases in the life of a topic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from uuid import UUID, uuid4

from django.db import transaction
from django.utils import timezone

from apps.community.models.topics import Topic
from apps.community.topics.contents import change_subtopics, file_dataset
from apps.community.topics.members import change_topic_members
from apps.community.topics.repositories import locked_topic, members_of_topics, require_topic_admin, subtopics_of
from apps.core.errors import InvalidFields
from apps.core.events import Verb, record_event
from apps.core.pictures import discard_picture
from apps.core.principal import Principal, require_superuser, require_user
from apps.datasets.models import Dataset
from apps.dataverses.aliases import release_alias, reserve_alias
from apps.packages.directory import packages_in
from apps.packages.profiles import Capacity, Profile, check_profile, membership_changes, save_presentation
from apps.tree.locking import lock_assignees
from apps.users.models import User


@dataclass(frozen=True, kw_only=True)
class Contents:
    """What is None stays as it is. So do the datasets that the principal cannot see."""

    datasets: Sequence[Dataset] | None = None
    subtopics: Mapping[Topic, str] | None = None


UNCHANGED = Contents()


@transaction.atomic
def create_topic(
    principal: Principal, profile: Profile, contents: Contents = UNCHANGED, *, uuid: UUID | None = None
) -> Topic:
    """Any user may, and becomes its admin."""
    creator = User.objects.get(pk=require_user(principal))
    check_profile(profile, uuid=uuid)
    if uuid and Topic.objects.filter(uuid=uuid).exists():
        raise InvalidFields({"id": ["Id already exists"]})
    topic = Topic.objects.create(uuid=uuid or uuid4(), name=profile.name or "")
    reserve_alias(topic.name)
    topic.members.create(user=creator, capacity=Capacity.ADMIN)
    record_event(principal, Verb.CREATED, topic)
    members = {**(profile.members or {}), creator: Capacity.ADMIN}
    return _revise(principal, topic, replace(profile, members=members), contents)


@transaction.atomic
def update_topic(principal: Principal, topic: Topic, profile: Profile, contents: Contents = UNCHANGED) -> Topic:
    require_topic_admin(principal, topic)
    lock_assignees()  # which guards names, and comes before any other lock
    topic = locked_topic(topic)
    check_profile(profile, held_name=topic.name)
    renamed, restored = profile.name not in (None, topic.name), profile.active and topic.deleted_at
    if profile.name and renamed:
        release_alias(topic.name)
        reserve_alias(profile.name)
        topic.name = profile.name
    if restored:
        topic.deleted_at = None
    if renamed or restored:
        _reindex_datasets(principal, topic)
    return _revise(principal, topic, profile, contents)


@transaction.atomic
def trash_topic(principal: Principal, topic: Topic) -> Topic:
    """It keeps its name, members and datasets, for when it is restored."""
    require_topic_admin(principal, topic)
    topic = locked_topic(topic)
    if not topic.deleted_at:
        topic.deleted_at = timezone.now()
        topic.save(update_fields=["deleted_at"])
        record_event(principal, Verb.DELETED, topic, trashed=True)
        _reindex_datasets(principal, topic)
    return topic


@transaction.atomic
def purge_topic(principal: Principal, topic: Topic) -> None:
    require_superuser(principal)
    topic = locked_topic(topic)
    record_event(principal, Verb.DELETED, topic)
    _reindex_datasets(principal, topic)
    release_alias(topic.name)
    discard_picture(topic.logo)
    topic.delete()


def _revise(principal: Principal, topic: Topic, profile: Profile, contents: Contents) -> Topic:
    if contents.datasets is not None:
        held, wanted = set(packages_in(principal, "topics", topic.pk)), set(contents.datasets)
        for dataset in sorted(held ^ wanted, key=lambda dataset: dataset.pk):
            file_dataset(principal, topic, dataset, inside=dataset in wanted)
    if contents.subtopics is not None and (
        nested := membership_changes(subtopics_of([topic])[topic.pk], contents.subtopics)
    ):
        change_subtopics(principal, topic, nested)
    if profile.active is False:
        topic.deleted_at = trash_topic(principal, topic).deleted_at
    # After the others, because the principal may be giving up what those take.
    if profile.members is not None and (
        changes := membership_changes(members_of_topics([topic])[topic.pk], profile.members)
    ):
        change_topic_members(principal, topic, changes)
    topic.title = topic.title if profile.title is None else profile.title
    topic.description = topic.description if profile.description is None else profile.description
    save_presentation(topic, profile)
    record_event(principal, Verb.UPDATED, topic)
    return topic


def _reindex_datasets(principal: Principal, topic: Topic) -> None:
    """The search index has the names of each dataset's active topics."""
    for dataset in topic.datasets.all():
        record_event(principal, Verb.REINDEXED, dataset)
