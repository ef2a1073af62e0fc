"""The database's tables as a set of migrations leaves them, which need not be as this release's models have them."""

from collections.abc import Iterable

from django.apps.registry import Apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from apps.core.errors import Refused

# The search index's own bookkeeping. Without it, the index is built anew.
DERIVED_APPS = {"search"}


class Schema:
    def __init__(self, migrations: Iterable[str]) -> None:
        """Each is given as APP.NAME."""
        self.migrations = sorted(migrations)
        loader = MigrationLoader(None)
        self._targets = [(name.partition(".")[0], name.partition(".")[2]) for name in self.migrations]
        if unknown := [".".join(target) for target in self._targets if target not in loader.graph.nodes]:
            raise Refused(f"The migration {unknown[0]} is of a later release than this one. Upgrade dataverse-py.")
        self.apps: Apps = loader.graph.make_state(self._targets, real_apps=loader.unmigrated_apps).apps

    def tables(self) -> dict[str, type[Model]]:
        """Those that a backup holds, by name."""
        return {
            model._meta.db_table: model
            for model in self.apps.get_models(include_auto_created=True)
            if model._meta.managed and not model._meta.proxy and model._meta.app_label not in DERIVED_APPS
        }

    def create(self) -> None:
        """Unlike `migrate`, this adds no built-in rows afterwards."""
        executor = MigrationExecutor(connection)
        graph = executor.loader.graph
        in_order = dict.fromkeys(step for target in self._targets for step in graph.forwards_plan(target))
        executor.migrate(self._targets, [(graph.nodes[step], False) for step in in_order])


def migrate_in_transaction() -> None:
    """Like `migrate`. PostgreSQL alters no table whose rows await a check, so these run after each migration."""

    def check_keys(action: str, *_: object) -> None:
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, check_keys)
    executor.migrate(executor.loader.graph.leaf_nodes())
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)  # for the built-in rows


def applied_migrations() -> list[str]:
    applied = MigrationRecorder(connection).applied_migrations()
    if not any(app == "files" for app, _ in applied):
        raise Refused("There is no installation here. Check DATAVERSE_HOME and DATABASE_URL.")
    return sorted(f"{app}.{name}" for app, name in applied)
