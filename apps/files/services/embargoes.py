"""Use cases that keep files closed until a date."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from apps.core.errors import Invalid, NotPermitted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.core.site_settings import MAX_EMBARGO_MONTHS
from apps.datasets.drafts import lock_for_edit
from apps.datasets.models import Dataset
from apps.files.repositories import existing_entries
from apps.roles.permissions import Permission
from apps.roles.rule import require


@transaction.atomic
def set_embargo(
    principal: Principal, dataset: Dataset, file_ids: Sequence[int], *, until: date | None, reason: str = ""
) -> None:
    """With no date, this lifts it. Once a file is published, only a superuser can change its embargo."""
    require(principal, Permission.EDIT_DATASET, on=dataset)
    if until:
        _check_date(until)
    dataset = lock_for_edit(principal, dataset)
    files = dataset.files.filter(Exists(existing_entries().filter(file=OuterRef("pk"))), pk__in=file_ids)
    first_versions = dict(files.values_list("pk", "first_version_id"))
    if foreign := set(file_ids) - set(first_versions):
        raise Invalid(f"File {min(foreign)} is not in this dataset.")
    if not principal.is_superuser and set(first_versions.values()) != {dataset.draft_id}:
        raise NotPermitted("Only a superuser can change the embargo of a file that has been published.")
    files.update(embargo_until=until, embargo_reason=reason if until else "")
    record_event(principal, Verb.FILE_UPDATED, dataset, files=list(file_ids), embargo=until and until.isoformat())


def _check_date(until: date) -> None:
    today, months = timezone.now().date(), MAX_EMBARGO_MONTHS()
    if months == 0:
        raise Invalid(f"No embargoes are allowed here: {MAX_EMBARGO_MONTHS.name} is 0.")
    if until <= today:
        raise Invalid("dateAvailable must lie in the future.")
    months_ahead = (until.year - today.year) * 12 + until.month - today.month + (until.day > today.day)
    if 0 < months < months_ahead:
        raise Invalid(f"dateAvailable can be at most {months} months away ({MAX_EMBARGO_MONTHS.name}).")
