"""Use cases that release a version, and withdraw one."""

from datetime import datetime
from enum import StrEnum

from django.db import transaction
from django.utils import timezone

from apps.core.errors import Invalid, Refused, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.datasets.drafts import lock_dataset, lock_for_edit, save_draft
from apps.datasets.models import Dataset, DatasetVersion, Standing, State
from apps.datasets.pids import Pid
from apps.datasets.repositories import DRAFT, LATEST, LATEST_PUBLISHED, DatasetAccess
from apps.datasets.services.editing import VersionDetails, create_dataset, write_metadata
from apps.datasets.services.previews import end_preview
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import inherited
from apps.files.entries import files_changed, last_embargo_end
from apps.metadatablocks.validator import Submission
from apps.metadatablocks.value_types import is_url
from apps.roles.permissions import Permission
from apps.roles.rule import require


class Bump(StrEnum):
    MAJOR = "major"
    MINOR = "minor"


@transaction.atomic
def publish_dataset(
    principal: Principal, dataset: Dataset, *, bump: Bump | None, at: datetime | None = None
) -> DatasetVersion:
    """Release the draft as the next major or minor version. The first release is 1.0 either way.

    With no `bump`, it is minor where it can be. `at` is for an import: the time at which it was released elsewhere.
    """
    require(principal, Permission.PUBLISH_DATASET, on=dataset)
    dataset = lock_for_edit(principal, dataset)
    draft = _publishable_draft(dataset)
    bump = bump or (Bump.MINOR if is_minor_update(draft) else Bump.MAJOR)
    draft.major, draft.minor = _next_number(dataset, draft, bump)
    draft.state, draft.released_at, draft.return_reason = State.RELEASED, at or timezone.now(), ""
    save_draft(draft)
    dataset.draft, dataset.released, dataset.standing = None, draft, Standing.ACTIVE
    if not dataset.is_published:
        dataset.published_at, dataset.embargo_citation_date = draft.released_at, last_embargo_end(dataset)
    dataset.save(update_fields=["draft", "released", "standing", "published_at", "embargo_citation_date"])
    dataset.locks.all().delete()
    end_preview(principal, dataset)
    record_event(principal, Verb.PUBLISHED, dataset, version=draft.number, version_id=draft.pk)
    draft.dataset = dataset
    return draft


@transaction.atomic
def import_dataset(
    principal: Principal, dataverse: Dataverse, details: VersionDetails, pid: Pid, *, released_at: datetime | None
) -> Dataset:
    """Create a dataset that has a persistent identifier already, and with `released_at` release it as of then."""
    dataset = create_dataset(principal, dataverse, details, pid=pid)
    if released_at:
        publish_dataset(principal, dataset, bump=Bump.MAJOR, at=min(released_at, timezone.now()))
    return dataset


@transaction.atomic
def deaccession_version(principal: Principal, dataset: Dataset, reference: str, *, reason: str, url: str = "") -> str:
    """Withdraw a released version from the public, and return its number. Its files stay, for its editors."""
    require(principal, Permission.PUBLISH_DATASET, on=dataset)
    if reference in (DRAFT, LATEST):
        raise Invalid(f"Only a published version can be deaccessioned: give its number, or {LATEST_PUBLISHED}.")
    if url and not is_url(url):
        raise Invalid(f"Invalid deaccession forward URL: {quoted(url)}")
    dataset = lock_dataset(dataset)
    version = DatasetAccess(principal, dataset).version(reference)
    version.state, version.deaccession_reason, version.deaccession_url = State.DEACCESSIONED, reason, url
    version.save(update_fields=["state", "deaccession_reason", "deaccession_url"])
    dataset.released = dataset.versions.filter(state=State.RELEASED).order_by("-pk").first()
    dataset.save(update_fields=["released"])
    record_event(principal, Verb.DEACCESSIONED, dataset, version=version.number, reason=reason)
    return version.number


def next_numbers(dataset: Dataset) -> dict[Bump, str]:
    """The numbers that the draft could be released under, the smallest step first."""
    if dataset.draft is None:
        return {}
    bumps = [Bump.MINOR, Bump.MAJOR] if dataset.is_published and is_minor_update(dataset.draft) else [Bump.MAJOR]
    return {bump: "{}.{}".format(*_next_number(dataset, dataset.draft, bump)) for bump in bumps}


def is_minor_update(version: DatasetVersion) -> bool:
    """Whether nothing in this version calls for a major release."""
    earlier = DatasetVersion.objects.filter(dataset_id=version.dataset_id, pk__lt=version.pk).order_by("-pk")
    state = earlier.values_list("state", flat=True).first()
    return state is None or (state != State.DEACCESSIONED and not files_changed(version))


@transaction.atomic
def withdraw_dataset(principal: Principal, dataset: Dataset, *, reason: str) -> None:
    """Deaccession every release. They stay withdrawn if it is published again: one may be why it was taken down."""
    require(principal, Permission.PUBLISH_DATASET, on=dataset)
    dataset = lock_dataset(dataset)
    dataset.versions.filter(state=State.RELEASED).update(state=State.DEACCESSIONED, deaccession_reason=reason)
    dataset.released = None
    dataset.save(update_fields=["released"])
    record_event(principal, Verb.DEACCESSIONED, dataset, reason=reason)


def _publishable_draft(dataset: Dataset) -> DatasetVersion:
    if host := Dataverse.objects.filter(pk=dataset.parent_id or 0, published_at=None).first():
        raise Refused(
            f"This dataset may not be published because its host dataverse ({host.alias}) has not been published."
        )
    draft = dataset.draft
    if draft is None:
        raise Refused(
            f"Latest version of dataset {dataset.identifier} is already released. Only draft versions can be released."
        )
    # The blocks may have come to require more since the draft was saved.
    write_metadata(draft, Submission(draft.metadata), within=dataset)
    if inherited(dataset).requires_files and not draft.file_count:
        raise Refused("This dataset may not be published because its dataverse requires at least one file.")
    return draft


def _next_number(dataset: Dataset, draft: DatasetVersion, bump: Bump) -> tuple[int, int]:
    last = dataset.versions.filter(pk__lt=draft.pk).order_by("-pk").values_list("major", "minor", "state").first()
    major, minor = (last[0] or 0, last[1] or 0) if last else (0, 0)
    if last is None or bump is Bump.MAJOR:
        return major + 1, 0
    if last[2] == State.DEACCESSIONED:
        raise Refused("Cannot release as minor version of a deaccessioned one. Re-try as major release.")
    if files_changed(draft):
        raise Refused("Cannot release as minor version, because files were added or removed. Re-try as major release.")
    return major, minor + 1
