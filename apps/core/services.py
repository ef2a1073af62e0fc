"""Use cases that change site settings."""

from django.db import transaction

from apps.core import limits
from apps.core.errors import TooLarge
from apps.core.events import Verb, record_event
from apps.core.models import Setting
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import site_changed
from apps.core.site_settings import KNOWN
from apps.core.validation import check_fields


@transaction.atomic
def set_setting(principal: Principal, name: str, value: str) -> Setting:
    """Any name is stored, as Dataverse's set-up scripts expect. The value is never logged: some are keys."""
    require_superuser(principal)
    check_fields(Setting(name=name, value=value))
    if len(value) > limits.SETTING_CHARACTERS:
        raise TooLarge(f"A setting holds at most {limits.SETTING_CHARACTERS:,} characters.")
    if known := KNOWN.get(name):
        known.parse(name, value)
    site_changed()
    setting, _ = Setting.objects.update_or_create(name=name, defaults={"value": value})
    record_event(principal, Verb.UPDATED, setting)
    return setting


@transaction.atomic
def delete_setting(principal: Principal, name: str) -> None:
    require_superuser(principal)
    site_changed()
    if setting := Setting.objects.filter(name=name).first():
        record_event(principal, Verb.DELETED, setting)
        setting.delete()
