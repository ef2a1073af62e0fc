"""Finds a version's licence here. It never falls back on the site's default, which would give rights away."""

from apps.core.principal import Principal
from apps.datasets.licensing import NO_LICENSE, Licensing, all_licenses, license_spelled
from apps.datasets.models import License
from apps.datasets.services.licenses import save_license


def carry_license(principal: Principal, asked: Licensing) -> tuple[int | None, dict[str, str]]:
    """The licence's id and the terms. One that the site lacks is added, inactive, so that nobody else can choose it."""
    terms, licenses = dict(asked.terms), all_licenses().values()
    if not asked.uri and asked.name.lower() in ("", NO_LICENSE):
        return None, terms
    if known := license_spelled(asked.uri or asked.name, licenses):
        return known.pk, terms
    if not asked.uri:  # nothing says what the name means
        return None, {"termsOfUse": asked.name} | terms
    name = asked.name or asked.uri
    name = f"{name} ({asked.uri})" if license_spelled(name, licenses) else name
    return save_license(principal, License(name=name[:200], uri=asked.uri, active=False)).pk, terms
