"""The command line as a front door: its one mapping from errors to a message and an exit status."""

from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError, ProgrammingError

from apps.core.errors import DomainError


class DomainCommand(BaseCommand):
    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except DomainError as error:
            raise CommandError("\n".join(error.problems)) from None
        except (OperationalError, ProgrammingError) as error:
            raise CommandError(
                f"The database is not ready: {str(error).strip()}\nCheck DATAVERSE_HOME ({settings.HOME}) and "
                "DATABASE_URL. `dataverse-py serve` sets up a new installation."
            ) from None
