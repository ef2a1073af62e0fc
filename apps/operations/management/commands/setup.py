from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command

from apps.core.commands import DomainCommand
from apps.core.exclusion import one_at_a_time
from apps.operations.demo import add_demo
from apps.operations.first_start import create_admin_and_root


class Command(DomainCommand):
    help = "Do what `serve` does before it serves: migrate, and on a new installation create the superuser and root."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add a few published datasets")
        parser.add_argument("--no-root", action="store_true", help="leave the root to POST /api/dataverses")

    def handle(self, *args: Any, **options: Any) -> None:
        with one_at_a_time("setup"):  # servers that start together must not migrate together
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
            if created := create_admin_and_root(root=not options["no_root"]):
                self.stdout.write(
                    f"Created a new installation in {settings.HOME}\n"
                    f"  Superuser: {created.username}\n"
                    f"  Password:  {created.password}  (shown only now)\n"
                    f"  API token: {created.token}"
                )
                self.stdout.flush()
            if options["demo"]:
                self.stdout.write(f"Demo datasets: {settings.SITE_URL}/api/dataverses/{add_demo()}/contents")
