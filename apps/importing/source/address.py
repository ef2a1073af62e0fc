import re
from contextlib import suppress
from urllib.parse import urlsplit

from apps.core.errors import Invalid

PAGE = re.compile(r"(?P<prefix>(?:/[\w.~-]+)*?)(?:/dataverse/(?P<alias>[\w-]+))?/*", re.ASCII)


def parse_address(url: str) -> tuple[str, str]:
    """The site's URL, and the dataverse whose page this is. The URL is not echoed, as it may hold a secret."""
    with suppress(ValueError):
        parts = urlsplit(url)
        page = PAGE.fullmatch(parts.path)
        is_plain = parts.username is None and not parts.query and not parts.fragment and parts.port != 0
        if page and is_plain and parts.scheme in ("http", "https") and (parts.hostname or "").encode("idna"):
            return f"{parts.scheme}://{parts.netloc.lower()}{page['prefix']}", page["alias"] or ":root"
    raise Invalid(
        "Give the source as https://HOST for a whole site, or https://HOST/dataverse/ALIAS for one dataverse, "
        "with no password and no query."
    )
