"""Whether each thing that a server depends on is usable. Anyone may read the verdicts, so they name no address."""

import tempfile
import time
from collections.abc import Collection
from functools import cache

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from apps.core.disk import FULL_DISK_ERRORS, has_room
from apps.core.errors import StorageFull, Unavailable
from apps.core.poolers import require_own_session
from apps.core.site_cache import refresh_site
from apps.files.storage import bucket
from apps.operations.probing import Check, Stalled, probe
from apps.search.health import check_index

OK = "ok"
ROOM = "room"  # excluding it keeps a server whose disk is full in service
SECONDS = 5  # for all the checks together


def verdicts(excluded: Collection[str] = ()) -> dict[str, str]:
    found, deadline = {}, time.monotonic() + SECONDS
    for name, check in CHECKS.items():
        if name not in excluded:
            left = deadline - time.monotonic()
            found[name] = _verdict(check, left, ROOM in excluded) if left > 0 else "There was no time left to check."
    return found


def warnings() -> list[str]:
    """What is amiss, but leaves the server ready."""
    return [] if has_room() else ["The disk is full or nearly so, and uploads are refused."]


def _verdict(check: Check, seconds: float, full_is_ok: bool) -> str:
    try:
        probe(check, seconds)
    except Stalled:
        return "It does not answer in time."
    except DatabaseError:
        return "The database does not answer."
    except StorageFull as error:
        return OK if full_is_ok else str(error)
    except Unavailable as error:
        return str(error).removesuffix(" Nothing was changed.")
    return OK


def _database() -> None:
    refresh_site()
    require_own_session()


def _migrations() -> None:
    """Those that this code lacks do not count: during an upgrade, the older servers still serve."""
    applied = MigrationRecorder(connection).migration_qs.values_list("app", "name")
    if missing := _known_migrations().difference(applied):
        raise Unavailable(f"Migrations not applied: {len(missing)}. Run `dataverse-py setup`.")


@cache
def _known_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.leaf_nodes())


def _storage() -> None:
    store = bucket()
    if store:
        store.require_bucket()
    for folder in [settings.FILE_UPLOAD_TEMP_DIR, *([] if store else [settings.MEDIA_ROOT])]:
        try:
            with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
                file.write(b".")
        except OSError as error:
            kind = StorageFull if error.errno in FULL_DISK_ERRORS else Unavailable
            raise kind(f"The home folder's {folder.name} cannot be written to: {error.strerror}.") from None


CHECKS: dict[str, Check] = {
    "database": _database,
    "migrations": _migrations,
    "storage": _storage,
    "search": check_index,
}
