"""Use cases in the life of an organization."""

from collections.abc import Sequence
from dataclasses import replace
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.core.batches import long_job
from apps.core.errors import InvalidFields, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset, Standing
from apps.datasets.services.moving import move_dataset
from apps.dataverses.aliases import is_taken
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.dataverses.services import DataverseDetails, create_dataverse, delete_dataverse, publish_dataverse
from apps.packages.members import change_members, members_of
from apps.packages.organizations import STAND_IN, title_of
from apps.packages.profiles import Profile, check_profile, membership_changes, save_presentation
from apps.packages.slugs import free_slug
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.tree.locking import lock_assignees, locked

MOVES_AT_ONCE = 20


@transaction.atomic
def create_organization(
    principal: Principal, profile: Profile, *, uuid: UUID | None = None, datasets: Sequence[Dataset] = ()
) -> Dataverse:
    """A published dataverse in the root, whose creator is an admin. The datasets move into it."""
    root, name = find_dataverse(":root"), profile.name or ""
    require(principal, Permission.ADD_DATAVERSE, on=root)
    lock_assignees()
    for dataset in sorted(datasets, key=lambda dataset: dataset.pk):  # before the root's row, as a move locks them
        lock_dataset(dataset)
    _check(profile, uuid=uuid)
    details = DataverseDetails(alias=name, name=profile.title or name, contacts=[])
    organization = publish_dataverse(principal, create_dataverse(principal, root, details))
    for dataset in datasets:
        move_dataset(principal, dataset, organization)
    if others := {user: one for user, one in (profile.members or {}).items() if user.pk != principal.user_id}:
        change_members(principal, organization, others)
    if profile.active is False:
        organization = trash_organization(principal, organization)
    organization.uuid = uuid or organization.uuid
    return _describe(principal, organization, profile, profile.title or "")


@transaction.atomic
def found_organization(principal: Principal, profile: Profile) -> Dataverse:
    """Like `create_organization`, under the nearest free name to the profile's, or else to its title."""
    require(principal, Permission.ADD_DATAVERSE, on=find_dataverse(":root"))
    name = free_slug(profile.name or profile.title or "", kind="organization", taken=is_taken)
    return create_organization(principal, replace(profile, name=name))


@transaction.atomic
def update_organization(principal: Principal, organization: Dataverse, profile: Profile) -> Dataverse:
    """What only the Native API knows of it, such as its contacts and metadata blocks, stays."""
    require(principal, Permission.EDIT_DATAVERSE, on=organization)
    lock_assignees()
    organization = locked(organization)
    _check(profile, held_name=organization.alias)
    if profile.active is False:
        organization = trash_organization(principal, organization)
    elif profile.active and organization.deleted_at:
        organization = publish_dataverse(principal, organization)
    if profile.members is not None and (
        changes := membership_changes(members_of([organization])[organization.pk], profile.members)
    ):
        change_members(principal, organization, changes)
    title = title_of(organization) if profile.title is None else profile.title
    return _describe(principal, organization, profile, title)


@transaction.atomic
def trash_organization(principal: Principal, organization: Dataverse) -> Dataverse:
    """It keeps its name, its members and its deleted packages. Being unpublished hides it from every door."""
    require(principal, Permission.DELETE_DATAVERSE, on=organization)
    organization = locked(organization)
    if organization.deleted_at:
        return organization
    if Dataset.objects.filter(parent=organization).exclude(standing=Standing.DELETED).exists():
        raise Refused("Organization cannot be deleted while it still has datasets")
    if Dataverse.objects.filter(parent=organization, deleted_at=None).exists():
        raise Refused("Organization cannot be deleted while it still holds other dataverses")
    organization.deleted_at = timezone.now()
    organization.save(update_fields=["deleted_at"])
    # Before it is withdrawn, because only what happens to a published dataverse is news to its followers.
    record_event(principal, Verb.DELETED, organization, trashed=True)
    organization.published_at = None
    organization.save(update_fields=["published_at"])
    return organization


def purge_organization(principal: Principal, organization: Dataverse) -> None:
    """Its datasets move to the root, in batches. After a kill, a repeat moves the rest."""
    require_superuser(principal)
    held = Dataset.objects.filter(parent=organization).order_by("pk")
    with long_job() as job:
        while held[MOVES_AT_ONCE:].exists():
            with job.batch():
                _move_to_root(principal, organization, held[:MOVES_AT_ONCE])
        with job.batch():
            _move_to_root(principal, organization, held)
            _move_to_root(principal, organization, held)  # what arrived before the organization was locked
            delete_dataverse(principal, organization)


@transaction.atomic
def own_dataset(principal: Principal, organization: Dataverse, dataset: Dataset, *, inside: bool) -> None:
    """Move the dataset into the organization, or out of it to the root. One that is there already stays."""
    require(principal, Permission.ADD_DATASET, on=organization)
    if (dataset.parent_id == organization.pk) != inside:
        move_dataset(principal, dataset, organization if inside else find_dataverse(":root"))


def _move_to_root(principal: Principal, organization: Dataverse, held: QuerySet[Dataset]) -> None:
    lock_assignees()
    ids = [dataset.pk for dataset in held.select_for_update(of=["self"], no_key=True)]  # before any dataverse's row
    organization, root = locked(organization), find_dataverse(":root")
    if Dataverse.objects.filter(parent=organization).exists():
        raise Refused("Organization cannot be purged while it still holds other dataverses")
    for dataset in Dataset.objects.filter(pk__in=ids, parent=organization).order_by("pk"):
        move_dataset(principal, dataset, root, force=True)


def _check(profile: Profile, *, held_name: str | None = None, uuid: UUID | None = None) -> None:
    check_profile(profile, held_name=held_name, uuid=uuid)
    if (profile.name or "").isdigit():
        raise InvalidFields({"name": ["It cannot be a number, which would be taken for a dataverse's id"]})


def _describe(principal: Principal, organization: Dataverse, profile: Profile, title: str) -> Dataverse:
    alias = profile.name or organization.alias
    description = organization.description if profile.description is None else profile.description
    wanted = {"alias": alias, "name": title or alias, "description": description}
    changed = [name for name, value in wanted.items() if getattr(organization, name) != value]
    organization.alias, organization.name, organization.description = wanted.values()
    organization.extras = organization.extras | {STAND_IN: None if title else alias}
    save_presentation(organization, profile)
    record_event(principal, Verb.UPDATED, organization, changed=changed)
    return organization
