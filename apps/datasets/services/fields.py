"""Use cases that change some of a draft's fields or terms, and leave the rest."""

from datetime import datetime

from django.db import transaction

from apps.core.errors import Invalid, quoted
from apps.core.principal import Principal
from apps.datasets.drafts import lock_for_edit, open_draft
from apps.datasets.licensing import TERMS_OF_USE, Licensing, choose_license
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.services.editing import finish_edit, write_metadata
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.validator import Submission, as_list, clean_values
from apps.roles.permissions import Permission
from apps.roles.rule import require


@transaction.atomic
def edit_fields(
    principal: Principal,
    dataset: Dataset,
    changes: Submission,
    *,
    replace: bool,
    licensing: Licensing | None = None,
    seen_at: datetime | None = None,
) -> DatasetVersion:
    """Add values, or with `replace` put them in place of their fields' own. Then an empty one clears its field."""
    dataset, draft = _editable(principal, dataset, seen_at)
    schema, document = current_schema(), dict(draft.metadata)
    given = clean_values(schema, changes, previous=document)
    if replace:
        document = {name: value for name, value in document.items() if name not in changes.document} | given
    else:
        for name, value in given.items():
            held = as_list(document.get(name))
            if schema.fields[name].definition.multiple:
                document[name] = held + [item for item in value if item not in held]
            elif held and held != [value]:
                raise Invalid(
                    f"You may not add data to a field that already has data and does not allow multiples ({name}). "
                    "Use replace=true to replace existing data."
                )
            else:
                document[name] = value
    write_metadata(draft, Submission(document), within=dataset)
    if licensing:
        before, draft.license = draft.license_id, choose_license(licensing, current_id=draft.license_id)
        if before is None:  # the licence takes the place of the custom terms
            draft.terms = {name: text for name, text in draft.terms.items() if name not in TERMS_OF_USE}
        draft.terms = draft.terms | dict(licensing.terms)
    return finish_edit(principal, dataset, draft)


@transaction.atomic
def delete_values(
    principal: Principal, dataset: Dataset, unwanted: Submission, *, seen_at: datetime | None = None
) -> DatasetVersion:
    """Each value must be there exactly as it is given."""
    dataset, draft = _editable(principal, dataset, seen_at)
    schema, document = current_schema(), dict(draft.metadata)
    given = clean_values(schema, unwanted, previous=document)
    if empty := [name for name in unwanted.document if name not in given]:
        raise Invalid(f"Delete metadata failed: give the values to delete from {', '.join(empty)}.")
    for name, value in given.items():
        held = as_list(document.get(name))
        for item in as_list(value):
            if item not in held:
                raise Invalid(f"Delete metadata failed: {schema.fields[name].label} {quoted(item)} not found.")
        kept = [item for item in held if item not in as_list(value)]
        document[name] = kept if schema.fields[name].definition.multiple else None
    write_metadata(draft, Submission(document), within=dataset)
    return finish_edit(principal, dataset, draft)


@transaction.atomic
def set_access_terms(
    principal: Principal, dataset: Dataset, *, requests: bool | None, terms: str | None = None
) -> None:
    """Whether restricted files can be asked for, and on what terms. None leaves either as it is."""
    dataset, draft = _editable(principal, dataset, None)
    if requests is not None:
        draft.file_access_request = requests
    if terms is not None:
        draft.terms = {name: text for name, text in (draft.terms | {"termsOfAccess": terms}).items() if text}
    finish_edit(principal, dataset, draft)


def _editable(principal: Principal, dataset: Dataset, seen_at: datetime | None) -> tuple[Dataset, DatasetVersion]:
    require(principal, Permission.EDIT_DATASET, on=dataset)
    dataset = lock_for_edit(principal, dataset, seen_at=seen_at)
    return dataset, open_draft(dataset)
