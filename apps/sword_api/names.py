"""The URIs that SWORD gives to its vocabulary, and those that this site gives to its resources."""

from urllib.parse import quote

from django.conf import settings

from apps.datasets.pids import Pid

APP = "http://www.w3.org/2007/app"
ATOM = "http://www.w3.org/2005/Atom"
DCTERMS = "http://purl.org/dc/terms/"
SWORD = "http://purl.org/net/sword/terms/"
SIMPLE_ZIP = "http://purl.org/net/sword/package/SimpleZip"
BINARY = "http://purl.org/net/sword/package/Binary"


def address(path: str) -> str:
    return f"{settings.SITE_URL}/dvn/api/data-deposit/v1.1/swordv2/{quote(path, safe='/:')}"


def study_address(resource: str, pid: Pid) -> str:
    """SWORD's paths still call a dataset a study."""
    return address(f"{resource}/study/{pid}")
