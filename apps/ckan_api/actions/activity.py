from collections.abc import Callable
from typing import Any, TypeVar

from apps.ckan_api.actions.follows import FINDERS
from apps.ckan_api.protocol.inputs import choice, flag, mapping, number, reference
from apps.ckan_api.protocol.registry import reads, register, writes
from apps.ckan_api.shapes import diffs
from apps.ckan_api.shapes.activities import (
    OBJECT_TYPES,
    activities_json,
    brief_activity_json,
    data_key,
    versioned_part,
)
from apps.ckan_api.shapes.packages import with_listed_resources
from apps.community.activities import dashboard, streams
from apps.community.activities.notifications import mail_news
from apps.community.activities.recording import post_activity
from apps.community.models.activities import Activity, Change, Subject
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound, TooLarge
from apps.core.principal import Principal, require_superuser
from apps.packages.repositories import access_package
from apps.users.repositories import find_by_id_or_name
from exporters.dataverse_json import Json

T = TypeVar("T")

LISTED_RESOURCES = 200

ACTIVITY = reference("The activity's id.")
PAGING = {
    "offset": number("How many to skip.", default=0, most=limits.ACTIVITY_OFFSET),
    "limit": number(
        f"How many to give. The default is 31, and more than {limits.ACTIVITY_PAGE} counts as that.", default=31
    ),
}
HIDDEN = flag("Add what the operator's commands did. Superusers only.")
TYPES = list(OBJECT_TYPES.values())


def _register_stream(kind: str, description: str) -> None:
    def run(principal: Principal, id: str, offset: int, limit: int, include_hidden_activity: bool) -> list[Json]:
        stream = streams.stream_of(principal, _subject(principal, kind, id), with_hidden=include_hidden_activity)
        return _listed(principal, stream.page(offset, min(limit, limits.ACTIVITY_PAGE)))

    inputs = {"id": reference(f"The {kind}'s id or name."), **PAGING, "include_hidden_activity": HIDDEN}
    register(f"{kind}_activity_list", description, inputs, run, reads=True, topic="activity")


_register_stream("package", "List a package's activities, the newest first.")
_register_stream("group", "List the activities of a group and its packages, the newest first.")
_register_stream("organization", "List the activities of an organization and its packages, the newest first.")
_register_stream("user", "List what a user did, and the changes to their profile, the newest first.")


@reads(**PAGING)
def recently_changed_packages_activity_list(principal: Principal, offset: int, limit: int) -> list[Json]:
    """List the activities of all packages, the newest first."""
    return _listed(principal, streams.stream_of_all_datasets(principal).page(offset, min(limit, limits.ACTIVITY_PAGE)))


@reads(id=ACTIVITY, include_data=flag("Give the whole object, and not only its title.", default=True))
def activity_show(principal: Principal, id: str, include_data: bool) -> Json:
    """Show an activity."""
    activity = streams.access_activity(principal, id)
    return _whole(principal, activity) if include_data else brief_activity_json(activity)


@reads(id=ACTIVITY, object_type=choice("Give this part of the data alone.", TYPES))
def activity_data_show(principal: Principal, id: str, object_type: str | None) -> object:
    """Show an activity's object as it was then. That is not kept of a draft."""
    activity = streams.access_activity(principal, id)
    if activity.posted is None:
        _require_snapshot(activity)
    shown = _whole(principal, activity)
    return _part(activity, shown, object_type) if object_type else shown["data"]


@reads(
    id=ACTIVITY,
    object_type=choice("The type of its object.", TYPES, required=True),
    diff_type=choice("The default is unified.", list(diffs.KINDS), default="unified"),
)
def activity_diff(principal: Principal, id: str, object_type: str, diff_type: str) -> Json:
    """Compare an activity's object with its last earlier state that is kept and that the caller may see."""
    activity = streams.access_activity(principal, id)
    _require_snapshot(activity)
    pair = [streams.previous_snapshot(principal, activity), activity]
    if any(one.version and one.version.file_count > limits.DIFF_RESOURCES for one in pair):
        raise TooLarge(f"Packages of more than {limits.DIFF_RESOURCES:,} resources are not compared.")
    shown = activities_json(principal, pair, most_resources=None)
    for one in shown:
        if one["data"].get("package"):
            one["data"]["package"] = with_listed_resources(one["data"]["package"])
    before, after = (versioned_part(_part(activity, one, object_type)) for one in shown)
    return {"diff": diffs.diff(before, after, diff_type), "activities": shown}


@writes(
    user_id=reference("The id or name of the user who did it."),
    object_id=reference("The id or name of what it was done to."),
    activity_type=choice("What was done.", [f"{change} {kind}" for kind in TYPES for change in Change], required=True),
    data=mapping("Anything more. Whoever may see the activity reads this."),
)
def activity_create(principal: Principal, user_id: str, object_id: str, activity_type: str, data: Json | None) -> Json:
    """Add an activity to the streams, without changing its object. Superusers only."""
    require_superuser(principal)
    change, kind = activity_type.split()
    actor = _named("user_id", lambda: find_by_id_or_name(user_id))
    subject = _named("object_id", lambda: _subject(principal, kind, object_id))
    if OBJECT_TYPES[type(subject)] != kind:
        raise InvalidFields({"object_id": [f"Is not a {kind}"]})
    return _whole(principal, post_activity(principal, subject, Change(change), actor=actor, data=data or {}))


@reads(**PAGING)
def dashboard_activity_list(principal: Principal, offset: int, limit: int) -> list[Json]:
    """List the caller's own activities and those of what they follow, each with `is_new`."""
    page = dashboard.dashboard_page(principal, offset, min(limit, limits.ACTIVITY_PAGE))
    shown = _listed(principal, [activity for activity, _ in page])
    return [one | {"is_new": is_new} for one, (_, is_new) in zip(shown, page, strict=True)]


@reads()
def dashboard_new_activities_count(principal: Principal) -> int:
    """Count the new activities on the caller's dashboard, up to 1,000. Their own do not count."""
    return dashboard.count_news(principal)


@writes()
def dashboard_mark_activities_old(principal: Principal) -> None:
    """Mark all that is on the caller's dashboard as seen."""
    dashboard.mark_seen(principal)


@writes()
def send_email_notifications(principal: Principal) -> None:
    """Mail their dashboards' news to the users who asked for that. Superusers only."""
    mail_news(principal)


def _subject(principal: Principal, kind: str, id: str) -> Subject:
    return access_package(principal, id) if kind == "package" else FINDERS[kind](id)


def _listed(principal: Principal, activities: list[Activity]) -> list[Json]:
    return activities_json(principal, activities, most_resources=LISTED_RESOURCES)


def _whole(principal: Principal, activity: Activity) -> Json:
    return activities_json(principal, [activity], most_resources=None)[0]


def _require_snapshot(activity: Activity) -> None:
    if not streams.has_snapshot(activity):
        raise NotFound("The object's state after this activity is not kept. Of a package, only releases are.")


def _part(activity: Activity, shown: Json, object_type: str) -> Any:
    own = object_type == OBJECT_TYPES[type(activity.subject)]
    key = data_key(activity.subject) if own and object_type not in shown["data"] else object_type
    if key not in shown["data"]:
        raise NotFound(f"This activity's data holds no {object_type}.")
    return shown["data"][key]


def _named(field: str, find: Callable[[], T]) -> T:
    try:
        return find()
    except NotFound as error:
        raise InvalidFields({field: error.problems}) from None
