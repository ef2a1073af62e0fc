"""The site's name and look, from its settings."""

import hashlib
import re
from dataclasses import dataclass

from django.conf import settings

from apps.core.site_settings import CUSTOM_CSS, INSTALLATION_DESCRIPTION, LOGO
from apps.dataverses.installation import installation_name


@dataclass(frozen=True)
class Branding:
    name: str
    description: str
    logo: str
    custom_css: str  # an address that changes with the style sheet


def branding() -> Branding:
    css = CUSTOM_CSS()
    return Branding(
        name=installation_name(),
        description=INSTALLATION_DESCRIPTION(),
        logo=own_path(LOGO()),
        custom_css=f"/custom.css?v={hashlib.sha256(css.encode()).hexdigest()[:12]}" if css else "",
    )


def own_path(address: str) -> str:
    """The path of an address on this site, and "" for any other: pages load nothing from another host."""
    path = address.removeprefix(f"{settings.SITE_URL}/")
    return f"/{path.removeprefix('/')}" if re.fullmatch(r"/?[^/\\:\s][^\\:\s]*", path) else ""
