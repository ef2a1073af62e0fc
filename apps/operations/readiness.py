"""Whether each thing that a server depends on is usable. Anyone may read the verdicts, so they name no address."""

import tempfile
from collections.abc import Callable, Collection
from functools import cache

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from apps.core.errors import Unavailable
from apps.core.site_cache import refresh_site
from apps.files.storage import bucket
from apps.search.engines import current_engine
from apps.search.engines.interface import Request
from apps.search.queries import AnyOf

OK = "ok"


def verdicts(excluded: Collection[str] = ()) -> dict[str, str]:
    return {name: _verdict(check) for name, check in CHECKS.items() if name not in excluded}


def _verdict(check: Callable[[], object]) -> str:
    try:
        check()
    except DatabaseError:
        return "The database does not answer."
    except Unavailable as error:
        return str(error).removesuffix(" Nothing was changed.")
    return OK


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
            with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
                probe.write(b".")
        except OSError as error:
            raise Unavailable(f"The home folder's {folder.name} cannot be written to: {error.strerror}.") from None


def _search() -> None:
    current_engine().search(Request(filters=[AnyOf(["x/readiness"])]))


CHECKS: dict[str, Callable[[], object]] = {
    "database": refresh_site,
    "migrations": _migrations,
    "storage": _storage,
    "search": _search,
}
