from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR
from apps.savedsearches.repositories import access_saved_search
from apps.savedsearches.services import Outcome, make_all_links, make_links


class Command(DomainCommand):
    help = "Run the saved searches, and link what they find. The exit status is 1 if any of them failed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("id", nargs="?", type=int, help="run only the saved search with this id")

    def handle(self, *args: Any, **options: Any) -> None:
        one, failed = options["id"], 0
        reports = (
            make_all_links(OPERATOR) if one is None else [make_links(OPERATOR, access_saved_search(OPERATOR, one))]
        )
        for report in reports:
            name = f"Saved search {report.search.pk} in {report.search.dataverse.alias}"
            if report.error:
                failed += 1
                self.stderr.write(f"{name} failed: {report.error}")
            elif options["verbosity"]:
                new, existing = report.count(Outcome.LINKED), report.count(Outcome.ALREADY_LINKED)
                self.stdout.write(
                    f"{name}: {new} new links, {existing} existing, {report.count(Outcome.HELD)} skipped."
                )
        if failed:
            raise CommandError(f"{failed} of the saved searches failed.")
