"""Use cases for the licences that a site offers."""

from django.db import transaction

from apps.core.errors import Conflict, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import site_changed
from apps.core.validation import check_fields
from apps.datasets.licensing import spellings_of
from apps.datasets.models import License

IDENTITY = ("name", "uri", "spdx_id")


@transaction.atomic
def save_license(principal: Principal, license: License) -> License:
    """What a licence in use is called stays, because released versions never change."""
    require_superuser(principal)
    check_fields(license)
    site_changed()
    before = License.objects.filter(pk=license.pk).first()
    renamed = before and any(getattr(before, name) != getattr(license, name) for name in IDENTITY)
    if renamed and license.versions.exists():
        raise Refused(f"Datasets use {before}, so its name, URI and identifier stay. Add another licence instead.")
    for other in License.objects.exclude(pk=license.pk):
        if spellings_of(other) & spellings_of(license):
            raise Conflict(f"Another licence, {other}, goes by this name, URI or identifier.")
    if license.is_default:
        if not license.active:
            raise Refused("The default licence must be active. Make another one the default first.")
        License.objects.filter(is_default=True).update(is_default=False)
    license.save()
    record_event(principal, Verb.UPDATED if before else Verb.CREATED, license)
    return license


@transaction.atomic
def delete_license(principal: Principal, license: License) -> None:
    require_superuser(principal)
    site_changed()
    if license.is_default or license.versions.exists():
        raise Refused(f"{license} is the default or is in use, and cannot be deleted. It can be made inactive.")
    record_event(principal, Verb.DELETED, license)
    license.delete()
