"""The licence ids that portals use, and the site's licences that they stand for."""

from dataclasses import dataclass
from itertools import chain

from apps.datasets.licensing import all_licenses
from apps.datasets.models import License

UNSPECIFIED_TERMS = "No licence has been specified."


@dataclass(frozen=True)
class PortalLicense:
    id: str
    title: str
    url: str = ""
    is_open: bool = False
    spdx_id: str = ""  # of the site's licence that it stands for; without one it becomes custom terms

    @property
    def is_generic(self) -> bool:
        """It names a kind of licence, and no text."""
        return self.id == "notspecified" or self.id.startswith("other-")

    @property
    def domains(self) -> set[str]:
        """What it was written for, as far as that is known."""
        return {domain for domain, starts in DOMAINS.items() if self.id.lower().startswith(starts)}


def _open(id_: str, title: str, spdx_id: str = "", slug: str = "") -> PortalLicense:
    return PortalLicense(id_, title, f"http://www.opendefinition.org/licenses/{slug or id_}", True, spdx_id)


# CKAN's own register, which its clients know by heart.
REGISTER = (
    PortalLicense("notspecified", "License not specified"),
    _open("odc-pddl", "Open Data Commons Public Domain Dedication and License (PDDL)", "PDDL-1.0"),
    _open("odc-odbl", "Open Data Commons Open Database License (ODbL)", "ODbL-1.0"),
    _open("odc-by", "Open Data Commons Attribution License", "ODC-By-1.0"),
    _open("cc-zero", "Creative Commons CCZero", "CC0-1.0"),
    _open("cc-by", "Creative Commons Attribution", "CC-BY-4.0"),
    _open("cc-by-sa", "Creative Commons Attribution Share-Alike", "CC-BY-SA-4.0"),
    _open("gfdl", "GNU Free Documentation License"),
    PortalLicense("other-open", "Other (Open)", is_open=True),
    PortalLicense("other-pd", "Other (Public Domain)", is_open=True),
    PortalLicense("other-at", "Other (Attribution)", is_open=True),
    PortalLicense(
        "uk-ogl", "UK Open Government Licence (OGL)", "http://reference.data.gov.uk/id/open-government-licence", True
    ),
    PortalLicense("cc-nc", "Creative Commons Non-Commercial (Any)", "http://creativecommons.org/licenses/by-nc/2.0/"),
    PortalLicense("other-nc", "Other (Non-Commercial)"),
    PortalLicense("other-closed", "Other (Not Open)"),
)
OPEN_BESIDES = {"MIT", "Apache-2.0"}
# The starts of the ids of the licences for each.
DOMAINS = {
    "content": ("cc-", "gfdl", "uk-ogl", "other-open", "other-pd", "other-at"),
    "data": ("odc-", "cc-zero"),
    "software": ("mit", "apache-"),
}


def portal_licenses() -> list[PortalLicense]:
    """The register, and then each of the site's active licences that it lacks."""
    own = (portal_license_of(license) for license in all_licenses().values() if license.active)
    return [*REGISTER, *(license for license in own if license not in REGISTER)]


def portal_license_of(license: License) -> PortalLicense:
    known = next((one for one in REGISTER if one.spdx_id and one.spdx_id == license.spdx_id), None)
    return known or PortalLicense(
        license.spdx_id or license.name, license.name, license.uri, license.spdx_id in OPEN_BESIDES, license.spdx_id
    )


def find_portal_license(license_id: str) -> PortalLicense:
    """As in CKAN, an unknown id is a licence of that name."""
    offered = chain(REGISTER, map(portal_license_of, all_licenses().values()))
    return next((one for one in offered if one.id == license_id), None) or PortalLicense(license_id, license_id)


def site_license_for(license_id: str) -> License | None:
    active = (license for license in all_licenses().values() if license.active)
    return next((license for license in active if portal_license_of(license).id == license_id), None)
