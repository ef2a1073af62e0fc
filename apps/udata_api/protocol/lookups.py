"""Finds what a path names, by id or by slug. As in udata, what is deleted is 410 and what is private is 404."""

from apps.core.errors import NotFound, NotPermitted
from apps.core.principal import Principal
from apps.datasets.models import Dataset, Standing
from apps.dataverses.models import Dataverse
from apps.packages.organizations import find_organization
from apps.packages.repositories import access_package, find_package, is_private, shown_version
from apps.udata_api.protocol.errors import Gone


def organization_at(reference: str, *, restoring: bool = False) -> Dataverse:
    organization = find_organization(reference, trashed=True)
    if organization.deleted_at and not restoring:
        raise Gone("Organization has been deleted")
    return organization


def dataset_to_read(principal: Principal, reference: str) -> Dataset:
    """Those who may see its drafts also see it in the trash."""
    try:
        return access_package(principal, reference)
    except NotFound:
        raise _no_dataset() from None
    except NotPermitted:
        dataset = find_package(reference)
        was_public = dataset.standing == Standing.DELETED and not is_private(dataset, shown_version(dataset))
        raise _dataset_gone() if was_public else _no_dataset() from None


def dataset_to_change(reference: str, *, restoring: bool = False) -> Dataset:
    """For a use case, which authorizes."""
    try:
        dataset = find_package(reference)
    except NotFound:
        raise _no_dataset() from None
    if dataset.standing == Standing.DELETED and not restoring:
        raise _dataset_gone()
    return dataset


def _no_dataset() -> NotFound:
    return NotFound("Dataset was not found.")


def _dataset_gone() -> Gone:
    return Gone("Dataset has been deleted")
