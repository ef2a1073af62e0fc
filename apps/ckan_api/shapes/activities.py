"""Activities in answers, each with its object as it was at the time."""

from collections.abc import Sequence
from copy import copy

from apps.ckan_api.shapes.groups import Parts, group_json
from apps.ckan_api.shapes.packages import packages_json
from apps.community.models.activities import Activity, Subject
from apps.community.models.topics import Topic
from apps.core.principal import GUEST, Principal
from apps.datasets.models import Dataset, DatasetVersion, Standing, State
from apps.dataverses.models import Dataverse
from apps.packages.times import timestamp
from apps.users.models import User
from exporters.dataverse_json import Json

OBJECT_TYPES = {Dataset: "package", Dataverse: "organization", Topic: "group", User: "user"}
# No version holds these, so only today's are known. They are given with the present release alone.
UNVERSIONED = ("groups", "relationships_as_subject", "relationships_as_object")


def activities_json(principal: Principal, activities: Sequence[Activity], *, most_resources: int | None) -> list[Json]:
    """In a fixed number of queries. A package with more resources than that is given by its title alone."""
    whole = [
        (activity, activity.dataset, version)
        for activity in activities
        if activity.dataset and (version := activity.version) and activity.posted is None
        if most_resources is None or version.file_count <= most_resources
    ]
    then = [_as_it_was(*one) for one in whole]
    rendered = packages_json(principal, then, [version for *_, version in whole]) if whole else []
    packages = {
        activity.pk: package if version.pk == dataset.released_id else versioned_part(package)
        for (activity, dataset, version), package in zip(whole, rendered, strict=True)
    }
    return [_activity_json(one, packages.get(one.pk) or _kept_json(one)) for one in activities]


def brief_activity_json(activity: Activity) -> Json:
    return _activity_json(activity, {}) | {"data": {data_key(activity.subject): {"title": activity.title}}}


def versioned_part(snapshot: Json) -> Json:
    return {key: value for key, value in snapshot.items() if key not in UNVERSIONED}


def data_key(subject: Subject) -> str:
    """CKAN files an organization under `group`."""
    return "group" if isinstance(subject, Dataverse) else OBJECT_TYPES[type(subject)]


def _activity_json(activity: Activity, snapshot: Json) -> Json:
    subject, actor = activity.subject, activity.actor
    made = {data_key(subject): snapshot, "actor": actor and actor.username}
    public = activity.version.state == State.RELEASED if activity.version else not activity.dataset
    return {
        "id": str(activity.uuid),
        "timestamp": timestamp(activity.at),
        "user_id": actor and str(actor.uuid),
        "object_id": str(subject.uuid),
        "activity_type": f"{activity.change} {OBJECT_TYPES[type(subject)]}",
        "data": made if activity.posted is None else activity.posted,
        "permission_labels": ["public" if public else f"viewer-{subject.uuid}"],
    }


def _as_it_was(activity: Activity, dataset: Dataset, version: DatasetVersion) -> Dataset:
    """A copy, only to be rendered. Its path stays, so that today's permissions decide who sees email addresses."""
    then = copy(dataset)
    then.slug, then.parent_id = activity.state["slug"], activity.state["parent_id"]
    then.standing, then.released = Standing.ACTIVE, version
    return then


def _kept_json(activity: Activity) -> Json:
    subject, state = activity.subject, activity.state
    if activity.posted is not None:
        return {}
    if isinstance(subject, Dataset):
        return {"id": str(subject.uuid), "name": state["slug"], "title": activity.title}
    if isinstance(subject, User):
        return {
            "id": str(subject.uuid),
            "name": state["username"],
            "display_name": activity.title,
            "about": state["about"] or None,
            "image_url": state["image_url"] or None,
        }
    then = copy(subject)
    for column in state.keys() - {"deleted"}:
        setattr(then, column, state[column])
    then.deleted_at = activity.at if state["deleted"] else None
    return group_json(GUEST, then, Parts(extras=True))
