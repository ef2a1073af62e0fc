from argparse import ArgumentParser
from typing import Any

from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR
from apps.dois.services import resend_all


class Command(DomainCommand):
    help = "Have the worker send every DOI to DataCite again, as is due after the site's address has changed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--take-over", action="store_true", help="also change DOIs that lead to another site")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"DOIs to be sent: {resend_all(OPERATOR, take_over=options['take_over']):,}.")
