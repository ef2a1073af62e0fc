"""Turns events into activities, in their transaction. Whatever is not named here stays in the audit trail alone."""

from typing import Any

import orjson
from django.db import transaction
from django.db.models import Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from apps.community.models.activities import SUBJECT_FIELDS, Activity, Change, Subject
from apps.community.models.topics import Topic
from apps.core import limits
from apps.core.errors import InvalidFields
from apps.core.events import Verb, current_write, record_event
from apps.core.models import Event
from apps.core.prepared import only, prepared
from apps.core.principal import Principal, require_superuser
from apps.datasets.models import Dataset, DatasetVersion, Standing
from apps.dataverses.models import Dataverse
from apps.users.models import User

LIFE = {Verb.CREATED, Verb.UPDATED, Verb.PUBLISHED, Verb.DELETED}
WORK_ON_DATASETS = LIFE - {Verb.DELETED} | {
    Verb.DRAFT_DELETED,
    Verb.FILES_ADDED,
    Verb.FILE_UPDATED,
    Verb.FILE_REMOVED,
    Verb.DEACCESSIONED,
    Verb.MOVED,
}
BESIDE_THE_WORK = {"tabular", "topic"}  # details of events that change no version
# By the event's subject type: the activity's field, and the columns that are kept. Anyone may read these.
PROFILES: dict[str, tuple[str, "QuerySet[Any, Any]"]] = {
    "dataverse": (
        "organization",
        Dataverse.objects.exclude(Q(parent=None) | Q(published_at=None, deleted_at=None)).values(
            "alias", "name", "description", "logo", "extras", "deleted_at"
        ),
    ),
    "topic": ("topic", Topic.objects.values("name", "title", "description", "logo", "extras", "deleted_at")),
    "user": (
        "user",
        User.objects.filter(is_pending=False).values("username", "first_name", "last_name", "about", "image_url"),
    ),
}


def note_activity(principal: Principal, event: Event) -> None:
    if event.subject_type == "dataset":
        if event.verb in WORK_ON_DATASETS and BESIDE_THE_WORK.isdisjoint(event.detail):
            _note_work(principal, event)
    elif event.subject_type in PROFILES and event.verb in LIFE:
        _note_profile(principal, event)


@transaction.atomic
def post_activity(
    principal: Principal, subject: Subject, change: Change, *, actor: User, data: dict[str, Any]
) -> Activity:
    """Tell of something that happened elsewhere. About a dataset, it is public while the present release is."""
    require_superuser(principal)
    if len(orjson.dumps(data)) > limits.ACTIVITY_DATA_BYTES:
        raise InvalidFields({"data": [f"Must be at most {limits.ACTIVITY_DATA_BYTES:,} bytes as JSON"]})
    activity = Activity(actor=actor, change=change, posted=data, **{SUBJECT_FIELDS[type(subject)]: subject})
    if isinstance(subject, Dataset):
        activity.version, activity.owner_id = subject.released, subject.parent_id
        activity.state = {"title": subject.released.title if subject.released else subject.slug}
    else:
        activity.state = {"title": str(subject)}
    activity.save()
    record_event(principal, Verb.CREATED, activity, attributed_to=actor.identifier)
    return activity


def _note_work(principal: Principal, event: Event) -> None:
    ((slug, standing, parent_id, released_id, released_title, title),) = _present_state(event.subject_id)
    last = only(_last_work(event.subject_id)) if current_write() else None
    activity = _continued(last) or Activity(dataset_id=event.subject_id, change=Change.CHANGED)
    # A new name or owner is on show at once, with no release.
    on_show = event.verb in (Verb.PUBLISHED, Verb.MOVED) or "name" in event.detail
    if on_show or activity.version_id:
        activity.version_id = released_id
    if event.verb == Verb.CREATED or (event.verb == Verb.PUBLISHED and event.detail["version"] == "1.0"):
        activity.change = Change.NEW
    elif standing == Standing.DELETED and (event.verb == Verb.DEACCESSIONED or "standing" in event.detail):
        activity.change = Change.DELETED
    activity.owner_id = parent_id
    activity.state = {"slug": slug, "parent_id": parent_id, "title": released_title if activity.version_id else title}
    if event.verb == Verb.MOVED:
        Activity.objects.filter(dataset_id=event.subject_id).update(owner_id=parent_id)
    _save(activity, event, principal.user_id)


@prepared
def _present_state(dataset_id: int) -> "QuerySet[Dataset, tuple[Any, ...]]":
    newest = DatasetVersion.objects.filter(dataset_id=dataset_id).order_by("-pk").values("title")[:1]
    return Dataset.objects.filter(pk=dataset_id).values_list(
        "slug", "standing", "parent_id", "released_id", "released__title", Coalesce("draft__title", Subquery(newest))
    )


@prepared
def _last_work(dataset_id: int) -> QuerySet[Activity]:
    return _noted(dataset_id=dataset_id)[:1]


def _note_profile(principal: Principal, event: Event) -> None:
    """Only a change to what is kept is news. So a new password, role or contact address leaves no trace.

    The state is read from the database, so a use case records its event after it has saved.
    """
    field, kept = PROFILES[event.subject_type]
    state = kept.filter(pk=event.subject_id).first()
    if state is None:
        return
    state["deleted"] = bool(state.pop("deleted_at", None))
    subject = {f"{field}_id": event.subject_id}
    last = _noted(**subject).first()
    if last and last.state == state:
        return
    activity = _continued(last) or Activity(**subject, change=Change.CHANGED if last else Change.NEW)
    if state["deleted"]:
        activity.change = Change.DELETED
    activity.state = state
    joined = field == "user" and activity.change == Change.NEW
    _save(activity, event, event.subject_id if joined else principal.user_id)


def _noted(**subject: int) -> QuerySet[Activity]:
    return Activity.objects.filter(posted__isnull=True, **subject).order_by("-pk")


def _continued(last: Activity | None) -> Activity | None:
    return last if last and last.write == current_write() else None


def _save(activity: Activity, event: Event, actor_id: int | None) -> None:
    activity.write, activity.at, activity.actor_id = current_write() or activity.write, event.at, actor_id
    activity.save()
