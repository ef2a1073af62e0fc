from argparse import ArgumentParser
from typing import Any

from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR
from apps.users.management.passwords import ask_password
from apps.users.services import Profile, create_user


class Command(DomainCommand):
    """In place of Django's, which would pass the service by."""

    help = "Create a superuser. The password is asked for, or read from standard input."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--username", required=True)
        parser.add_argument("--email", required=True)
        parser.add_argument("--first-name", default="Dataverse")
        parser.add_argument("--last-name", default="Admin")

    def handle(self, *args: Any, **options: Any) -> None:
        profile = Profile(**{name: options[name] for name in ("username", "email", "first_name", "last_name")})
        user = create_user(OPERATOR, profile, password=ask_password(), superuser=True)
        self.stdout.write(f"Created the superuser {user}.")
