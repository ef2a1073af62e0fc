from apps.core.site_settings import stored_settings
from apps.datasets.licensing import all_licenses
from apps.dataverses.repositories import publisher
from apps.groups.membership import _ambient_rules
from apps.metadatablocks.repositories import current_schema
from apps.users.providers import _enabled


def fill_site_caches():
    """Calls each function that is `site_cached`."""
    for load in (stored_settings, all_licenses, publisher, _ambient_rules, current_schema, _enabled):
        load()
