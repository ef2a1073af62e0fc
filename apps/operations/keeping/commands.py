from typing import Any

from django.core.management.base import CommandError

from apps.core.commands import DomainCommand


class KeepingCommand(DomainCommand):
    """A full disk or a folder that is shut is the operator's news, and no fault of the program."""

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except OSError as error:
            raise CommandError(f"Could not finish: {error}") from None
