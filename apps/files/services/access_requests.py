"""Use cases around requests for restricted files. Access is the role fileDownloader, on the file itself."""

from django.db import transaction

from apps.core.errors import Invalid
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_user
from apps.files.models import AccessRequest
from apps.files.repositories import FileGate, FileHistory
from apps.groups.assignees import find_assignee
from apps.roles.repositories import FILE_DOWNLOADER
from apps.roles.rule import require_manager
from apps.roles.services.assignments import grant_role, revoke_role
from apps.tree.locking import locked


@transaction.atomic
def request_access(principal: Principal, history: FileHistory) -> str:
    """Returns the file's published name."""
    user_id, gate, released = require_user(principal), FileGate(principal, history.dataset), history.dataset.released
    published = gate.published_entry(history)
    if published is None or released is None:
        raise Invalid("Access can be requested only to a published file.")
    if gate.may_download(history):
        raise Invalid("You may not request access to this file. It may already be available to you.")
    if history.file.is_embargoed:
        raise Invalid(f"This file is under embargo until {history.file.embargo_until}, and cannot be requested.")
    if not released.file_access_request:
        raise Invalid("Requests for access are not accepted on this dataset.")
    locked(history.file)
    if not AccessRequest.objects.get_or_create(file=history.file, user_id=user_id)[1]:
        raise Invalid("An access request for this file on your behalf already exists.")
    record_event(principal, Verb.ACCESS_REQUESTED, history.file)
    return published.label


@transaction.atomic
def grant_access(principal: Principal, history: FileHistory, assignee: str) -> None:
    """To a user or a group, whether or not they have asked."""
    granted = grant_role(principal, history.file, assignee=assignee, role=FILE_DOWNLOADER)
    _close_request(history, granted.assignee)


@transaction.atomic
def reject_access(principal: Principal, history: FileHistory, assignee: str) -> None:
    require_manager(principal, history.file)
    identifier = find_assignee(assignee).identifier
    if not _close_request(history, identifier):
        raise Invalid(f"No request for access to this file was found for {identifier}.")
    record_event(principal, Verb.ACCESS_REJECTED, history.file, assignee=identifier)


@transaction.atomic
def revoke_access(principal: Principal, history: FileHistory, assignee: str) -> None:
    require_manager(principal, history.file)
    identifier = find_assignee(assignee).identifier
    granted = history.file.assignments.filter(assignee=identifier).first()
    if granted is None:
        raise Invalid(f"No File Downloader role was found for {identifier} on this file itself.")
    revoke_role(principal, history.file, granted.pk)


def _close_request(history: FileHistory, identifier: str) -> bool:
    return identifier.startswith("@") and bool(history.file.requests.filter(user__username=identifier[1:]).delete()[0])
