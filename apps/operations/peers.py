"""Keeps a server or worker from joining others on one PostgreSQL unless it shares their files, index and key.

Each names its connections by short digests of those, and a newcomer reads the names that PostgreSQL lists. So nothing
is stored, and a setting can be changed by stopping them all.
"""

from dataclasses import dataclass

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.utils.crypto import salted_hmac

from apps.core.errors import Refused
from apps.core.poolers import require_own_session

NAME = "dataverse-py"
OTHERS = """
    SELECT DISTINCT application_name FROM pg_stat_activity
    WHERE datname = current_database() AND application_name LIKE %s AND pid <> pg_backend_pid()
"""


@dataclass(frozen=True)
class Shared:
    value: str
    advice: str  # for when it differs

    @property
    def mark(self) -> str:
        return salted_hmac("peers", self.value, secret=NAME, algorithm="sha256").hexdigest()[:8]


def join_peers() -> None:
    """Call it before the process writes anything."""
    if connection.vendor != "postgresql":
        return
    shared = _shared()
    connection.settings_dict["OPTIONS"]["application_name"] = " ".join([NAME, *(one.mark for one in shared)])
    connection.close()
    require_own_session()
    with connection.cursor() as cursor:
        cursor.execute(OTHERS, [f"{NAME} %"])
        others = [name.split()[1:] for (name,) in cursor.fetchall()]
    others = [marks for marks in others if len(marks) == len(shared)]
    if problems := [one.advice for at, one in enumerate(shared) if any(marks[at] != one.mark for marks in others)]:
        raise Refused(
            "Another server or worker is using this database, and this one cannot run beside it:",
            *(f"- {problem}" for problem in problems),
            "To change one of these, stop them all first.",
        )


def prepare_worker_home() -> None:
    """A worker needs no installation's home folder only when everything in that is kept elsewhere."""
    if settings.FILE_UPLOAD_TEMP_DIR.is_dir():
        return
    needed = {"DATAVERSE_S3_BUCKET": settings.S3_BUCKET, "SOLR_URL": settings.SOLR_URL}
    needed["DATAVERSE_SECRET_KEY"] = _secret_key()
    if missing := [name for name, value in needed.items() if not value]:
        raise Refused(
            f"{settings.HOME} is no installation's home folder. Set DATAVERSE_HOME to the server's, or for a worker "
            f"on a host of its own, set {' and '.join(missing)} as on the servers."
        )
    try:
        for folder in (settings.HOME, settings.FILE_UPLOAD_TEMP_DIR):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refused(f"Cannot create the home folder: {error}. Set DATAVERSE_HOME to a writable one.") from None


def _shared() -> list[Shared]:
    home = _home_identity()
    return [
        Shared(settings.S3_BUCKET or home, "It keeps files elsewhere. Give all the same DATAVERSE_S3_BUCKET."),
        # Only the core's name: hosts may reach one Solr by different addresses.
        Shared(settings.SOLR_URL.rpartition("/")[2] or home, "It has another search index. Give all one SOLR_URL."),
        Shared(_secret_key(), "It has another secret key. Give all the same DATAVERSE_SECRET_KEY."),
        Shared(settings.CONFIGURED_SITE_URL, "It has another address. Give all the same DATAVERSE_SITE_URL."),
    ]


def _home_identity() -> str:
    """Not its path, which is the same in every container. Each home has a random key, and a copy has another inode."""
    key = settings.HOME / "secret_key"
    return f"{key.stat().st_ino} {key.read_text()}" if key.is_file() else str(settings.HOME)


def _secret_key() -> str:
    try:
        return str(settings.SECRET_KEY)
    except ImproperlyConfigured:  # Django's answer to an empty one
        return ""
