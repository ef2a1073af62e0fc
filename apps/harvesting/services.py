"""Use cases for the sets that a query defines."""

from django.db import IntegrityError, transaction

from apps.core import limits
from apps.core.errors import Conflict, Invalid, NotFound, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.validation import check_fields
from apps.harvesting.models import OaiSet
from apps.search.parsing import parse_query


@transaction.atomic
def create_set(principal: Principal, name: str, definition: str, description: str = "") -> OaiSet:
    require_superuser(principal)
    if name == "add":
        raise Invalid("A set cannot be named 'add', which is a route of the API.")
    if OaiSet.objects.count() >= limits.OAI_SETS:
        raise Refused(f"There are at most {limits.OAI_SETS} sets by query. Every dataverse has a set already.")
    return _save(principal, OaiSet(name=name, definition=definition, description=description), Verb.CREATED)


@transaction.atomic
def update_set(
    principal: Principal, oai_set: OaiSet, *, definition: str | None = None, description: str | None = None
) -> OaiSet:
    """None leaves that part as it is."""
    require_superuser(principal)
    oai_set = _locked(oai_set)
    oai_set.definition = oai_set.definition if definition is None else definition
    oai_set.description = oai_set.description if description is None else description
    oai_set.version += 1
    return _save(principal, oai_set, Verb.UPDATED)


@transaction.atomic
def delete_set(principal: Principal, oai_set: OaiSet) -> None:
    require_superuser(principal)
    oai_set = _locked(oai_set)
    record_event(principal, Verb.DELETED, oai_set)
    oai_set.delete()


def _locked(oai_set: OaiSet) -> OaiSet:
    if found := OaiSet.objects.select_for_update().filter(pk=oai_set.pk).first():
        return found
    raise NotFound(f"OAI set {oai_set} has been deleted.")


def _save(principal: Principal, oai_set: OaiSet, verb: Verb) -> OaiSet:
    check_fields(oai_set)
    parse_query(oai_set.definition, strict=True)
    try:
        oai_set.save()
    except IntegrityError:
        raise Conflict(f"A set with the name {oai_set} exists already.") from None
    record_event(principal, verb, oai_set)
    return oai_set
