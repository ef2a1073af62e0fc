from typing import Any

from django.apps import AppConfig
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created

from apps.core.sqlite import sort_in_memory_if_disk_is_full


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        connection_created.connect(_steer_planner)
        connection_created.connect(_wrap_sqlite_queries)


def _wrap_sqlite_queries(connection: BaseDatabaseWrapper, **_: Any) -> None:
    if connection.vendor == "sqlite" and sort_in_memory_if_disk_is_full not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, sort_in_memory_if_disk_is_full)


def _steer_planner(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """PostgreSQL rarely analyses a table as small as that of dataverses, and so takes their ids all to be low.

    It then finds a new one by a merge join that walks the whole tree, and every request grows with the catalog.
    It would also compile each count over a large catalog anew, which is why JIT is off.
    Not a start-up option, which connection poolers refuse.
    """
    if connection.vendor == "postgresql":
        with connection.connection.cursor() as cursor:
            cursor.execute("SET enable_mergejoin = off; SET jit = off")
