"""The absolute addresses of the pages, for every door that links to one. They are Dataverse's where it has one."""

from urllib.parse import quote

from django.conf import settings


def dataverse_page(alias: str) -> str:
    return f"{settings.SITE_URL}/dataverse/{alias}"


def dataset_page(pid: str, version: str = "") -> str:
    """`version` is a number such as 1.0, or DRAFT."""
    address = f"{settings.SITE_URL}/dataset.xhtml?persistentId={quote(pid, safe=':/')}"
    return f"{address}&version={version}" if version else address


def citation_page(pid: str) -> str:
    """Where the identifier resolves to."""
    return f"{settings.SITE_URL}/citation?persistentId={quote(pid, safe=':/')}"


def file_page(file_id: int) -> str:
    return f"{settings.SITE_URL}/file.xhtml?fileId={file_id}"


def reuse_page(slug: str) -> str:
    return f"{settings.SITE_URL}/reuses/{slug}"


def user_page(username: str) -> str:
    return f"{settings.SITE_URL}/users/{quote(username)}"
