"""Use cases for the operator of DOIs."""

from django.db import transaction
from django.db.models import QuerySet

from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.dois.changes import make_due, note_missed_changes
from apps.dois.datacite import is_set_up
from apps.dois.models import Registration
from apps.dois.tasks import end_pause


@transaction.atomic
def retry(principal: Principal, registration: Registration, *, take_over: bool = False) -> None:
    """With `take_over`, a DOI that leads to another address comes to lead here."""
    _authorize(principal)
    _send(Registration.objects.filter(pk=registration.pk), take_over)
    record_event(principal, Verb.UPDATED, registration, take_over=take_over)


def resend_all(principal: Principal, *, take_over: bool = False) -> int:
    """Returns how many there are."""
    _authorize(principal)
    note_missed_changes()
    with transaction.atomic():
        return _send(Registration.objects.all(), take_over)


def _authorize(principal: Principal) -> None:
    require_superuser(principal)
    if not is_set_up():
        raise Refused("This site registers no DOIs. Its operator can set DATAVERSE_DATACITE_URL.")


def _send(registrations: QuerySet[Registration], take_over: bool) -> int:
    if take_over:
        registrations.update(taken_over=True)
    end_pause()
    return make_due(registrations)
