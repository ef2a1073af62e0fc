"""The use case that releases a draft."""

from enum import StrEnum

from django.db import transaction

from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.datasets.drafts import lock_dataset, save_draft
from apps.datasets.models import Dataset, DatasetVersion, State
from apps.datasets.services.editing import write_metadata
from apps.datasets.services.previews import end_preview
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import inherited
from apps.files.entries import files_changed
from apps.metadatablocks.validator import Submission
from apps.roles.permissions import Permission
from apps.roles.rule import require


class Bump(StrEnum):
    MAJOR = "major"
    MINOR = "minor"


@transaction.atomic
def publish_dataset(principal: Principal, dataset: Dataset, *, bump: Bump) -> DatasetVersion:
    """Release the draft as the next major or minor version. The first release is 1.0 either way."""
    require(principal, Permission.PUBLISH_DATASET, on=dataset)
    dataset = lock_dataset(dataset)
    draft = _publishable_draft(dataset)
    draft.major, draft.minor = _next_number(dataset, draft, bump)
    draft.state = State.RELEASED
    save_draft(draft, releasing=True)
    dataset.draft, dataset.released = None, draft
    dataset.published_at = dataset.published_at or draft.released_at
    dataset.save(update_fields=["draft", "released", "published_at"])
    end_preview(principal, dataset)
    record_event(principal, Verb.PUBLISHED, dataset, version=draft.number)
    draft.dataset = dataset
    return draft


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
    last = dataset.versions.filter(pk__lt=draft.pk).order_by("-pk").values_list("major", "minor").first()
    major, minor = (last[0] or 0, last[1] or 0) if last else (0, 0)
    if last is None or bump is Bump.MAJOR:
        return major + 1, 0
    if files_changed(draft):
        raise Refused("Cannot release as minor version, because files were added or removed. Re-try as major release.")
    return major, minor + 1
