from typing import Any

from django.core.management.commands import migrate

from apps.operations.builtins import load_builtins


class Command(migrate.Command):
    """Django's own, after which a new database also gets the built-in roles, licences and blocks."""

    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        if not any(options[name] for name in ("app_label", "plan", "check_unapplied", "fake", "prune")):
            load_builtins()
