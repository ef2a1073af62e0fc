from argparse import ArgumentParser
from typing import Any

from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR
from apps.users.repositories import find_user
from apps.users.tokens import current_token


class Command(DomainCommand):
    help = "Print a user's API token, and nothing else. One is issued if the user has no valid token."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(current_token(OPERATOR, find_user(options["username"])).value)
