from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db import transaction

from apps.ckan_api.protocol.inputs import read_inputs, text
from apps.ckan_api.protocol.registry import reads, writes
from apps.core import site_settings
from apps.core.errors import DomainError, InvalidFields, quoted
from apps.core.principal import Principal, require_superuser
from apps.core.services import delete_setting, set_setting
from apps.dataverses.installation import installation_name
from exporters.dataverse_json import Json

CKAN_VERSION = "2.12.0"  # whose answers these are shaped like
OPTIONS = {
    "ckan.site_title": site_settings.INSTALLATION_NAME,
    "ckan.site_description": site_settings.INSTALLATION_DESCRIPTION,
    "ckan.site_logo": site_settings.LOGO,
    "ckan.site_about": site_settings.ABOUT_TEXT,
    "ckan.site_intro_text": site_settings.INTRO_TEXT,
    "ckan.site_custom_css": site_settings.CUSTOM_CSS,
    "ckan.homepage_layout": site_settings.HOMEPAGE_LAYOUT,
}
OPTION_INPUTS = {key: text(f"The setting {setting.name}.") for key, setting in OPTIONS.items()}


@reads()
def site_read(principal: Principal) -> bool:
    """Say that the caller may read the site, as everyone may."""
    return True


@reads()
def status_show(principal: Principal) -> Json:
    """Describe the site."""
    return {
        "site_title": installation_name(),
        "site_description": site_settings.INSTALLATION_DESCRIPTION(),
        "site_url": settings.SITE_URL,
        "ckan_version": CKAN_VERSION,
        "error_emails_to": "",
        "locale_default": "en",
        "extensions": ["activity"],
    }


@reads()
def config_option_list(principal: Principal) -> list[str]:
    """List the options that can be changed. For superusers."""
    require_superuser(principal)
    return list(OPTIONS)


@reads(key=text("One of the options that config_option_list gives.", required=True))
def config_option_show(principal: Principal, key: str) -> str:
    """Show an option's value. For superusers."""
    require_superuser(principal)
    if key not in OPTIONS:
        raise InvalidFields({"key": [_unknown(key)]})
    return _value(key)


@writes(**OPTION_INPUTS)
def config_option_update(principal: Principal, given: Mapping[str, Any]) -> Json:
    """Set options, all or none. Null restores an option's default. For superusers."""
    require_superuser(principal)
    if unknown := [key for key in given if key not in OPTIONS]:
        raise InvalidFields({"key": [_unknown(unknown[0])]})
    values = read_inputs(OPTION_INPUTS, given)
    with transaction.atomic():
        for key in filter(given.__contains__, OPTIONS):
            try:
                if values[key] is None:
                    delete_setting(principal, OPTIONS[key].name)
                else:
                    set_setting(principal, OPTIONS[key].name, values[key])
            except DomainError as error:
                raise InvalidFields({key: error.problems}) from None
    return {key: _value(key) for key in given}


def _value(key: str) -> str:
    return installation_name() if key == "ckan.site_title" else OPTIONS[key]()


def _unknown(key: str) -> str:
    return f"The option {quoted(key)} cannot be changed at run time. These can: {', '.join(OPTIONS)}."
