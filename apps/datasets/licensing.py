"""Licences, and the custom terms that can stand in for one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from apps.core.errors import Invalid, NotFound, quoted
from apps.core.site_cache import site_cached
from apps.datasets.models import License

TERMS_OF_USE = (
    "termsOfUse",
    "confidentialityDeclaration",
    "specialPermissions",
    "restrictions",
    "citationRequirements",
    "depositorRequirements",
    "conditions",
    "disclaimer",
)
TERMS_OF_ACCESS = (
    "termsOfAccess",
    "dataAccessPlace",
    "originalArchive",
    "availabilityStatus",
    "contactForAccess",
    "sizeOfCollection",
    "studyCompletion",
)
# What clients written for Dataverse 4 send.
OLD_NAMES = {"cc0": "cc0 1.0"}
NO_LICENSE = "none"


@dataclass(frozen=True)
class Licensing:
    """What a depositor asked for: a licence by name, URI or both, and any terms."""

    name: str = ""
    uri: str = ""
    terms: Mapping[str, str] = field(default_factory=dict)


@site_cached
def all_licenses() -> Mapping[int, License]:
    return {license.pk: license for license in License.objects.order_by("sort_order", "pk")}


def find_license(license_id: int) -> License:
    """A copy of the caller's own, which it may change."""
    license = License.objects.filter(pk=license_id).first()
    if license is None:
        raise NotFound(f"License with ID {license_id} not found.")
    return license


def choose_license(asked: Licensing, *, current_id: int | None) -> License | None:
    """None under custom terms, and the site's default when neither is named. A dataset may keep an inactive one."""
    has_custom_terms = any(name in asked.terms for name in TERMS_OF_USE)
    spellings = [text for text in (asked.name, asked.uri) if text and text.lower() != NO_LICENSE]
    offered = [license for license in all_licenses().values() if license.active or license.pk == current_id]
    if not spellings:
        default = None if asked.name else next((license for license in offered if license.is_default), None)
        if not has_custom_terms and default is None:
            raise Invalid("Name a license, or give custom terms in termsOfUse.")
        return None if has_custom_terms else default
    chosen = {_named(spelling, offered) for spelling in spellings}
    if len(chosen) > 1:
        raise Invalid(f"The license name {quoted(asked.name)} and uri {quoted(asked.uri)} are of different licenses.")
    return chosen.pop()


def spellings_of(license: License) -> set[str]:
    """What a depositor can choose it by."""
    return set(map(_plain, (license.name, license.uri, license.spdx_id or license.name)))


def license_spelled(spelling: str, among: Iterable[License]) -> License | None:
    wanted = _plain(spelling)
    return next((license for license in among if OLD_NAMES.get(wanted, wanted) in spellings_of(license)), None)


def _named(spelling: str, offered: list[License]) -> License:
    if license := license_spelled(spelling, offered):
        return license
    names = "; ".join(license.name for license in offered)
    raise Invalid(f"Invalid or unsupported license: {quoted(spelling)}. Use one of: {names}.")


def _plain(spelling: str) -> str:
    return spelling.strip().lower().removeprefix("https://").removeprefix("http://").rstrip("/")
