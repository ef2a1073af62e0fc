from argparse import ArgumentParser
from typing import Any

from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR
from apps.users.management.passwords import ask_password
from apps.users.repositories import find_user
from apps.users.services import set_password


class Command(DomainCommand):
    """In place of Django's, which would pass the service by."""

    help = "Set a user's password. It is asked for, or read from standard input."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        user = find_user(options["username"])
        set_password(OPERATOR, user, ask_password())
        self.stdout.write(f"Changed the password of {user}.")
