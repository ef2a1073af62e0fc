from typing import Any

from django.apps import AppConfig
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        connection_created.connect(_steer_planner)


def _steer_planner(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """PostgreSQL rarely analyses a table as small as that of dataverses, and so takes their ids all to be low.

    It then finds a new one by a merge join that walks the whole tree, and every request grows with the catalog.
    Not a start-up option, which connection poolers refuse.
    """
    if connection.vendor == "postgresql":
        with connection.connection.cursor() as cursor:
            cursor.execute("SET enable_mergejoin = off")
