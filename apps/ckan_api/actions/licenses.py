from apps.ckan_api.protocol.registry import reads
from apps.core.principal import Principal
from apps.packages.licenses import PortalLicense, portal_licenses
from exporters.dataverse_json import Json


@reads()
def license_list(principal: Principal) -> list[Json]:
    """List CKAN's licences, and then the site's others."""
    return [_license_json(license) for license in portal_licenses()]


def _license_json(license: PortalLicense) -> Json:
    """CKAN spells these flags as texts."""
    software = "software" in license.domains
    return {
        "id": license.id,
        "title": license.title,
        "url": license.url,
        "status": "active",
        "family": "",
        "maintainer": "",
        "is_generic": str(license.is_generic),
        "od_conformance": "approved" if license.is_open and not software else "not reviewed",
        "osd_conformance": "approved" if license.is_open and software else "not reviewed",
        **{f"domain_{domain}": str(domain in license.domains) for domain in ("content", "data", "software")},
    }
