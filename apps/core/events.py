"""The event log. A use case records its event in the transaction that makes the change."""

from enum import StrEnum, auto

from django.db.models import Model

from apps.core.models import Event
from apps.core.principal import Principal


class Verb(StrEnum):
    CREATED = auto()
    UPDATED = auto()
    DELETED = auto()
    PUBLISHED = auto()
    DRAFT_DELETED = auto()
    FILES_ADDED = auto()
    ROLE_GRANTED = auto()
    TOKEN_ISSUED = auto()


def record_event(principal: Principal, verb: Verb, subject: Model, **detail: object) -> None:
    Event.objects.create(
        actor=principal.identifier,
        verb=verb,
        subject_type=subject._meta.model_name or "",
        subject_id=subject.pk,
        subject=str(subject)[:300],
        detail=detail,
    )
