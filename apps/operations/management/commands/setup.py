import fcntl
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from apps.core.commands import DomainCommand
from apps.operations.demo import add_demo
from apps.operations.first_start import create_admin_and_root

SETUP_LOCK = 0x64767079  # any number that no other program on the database locks


class Command(DomainCommand):
    help = "Do what `serve` does before it serves: migrate, and on a new installation create the superuser and root."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add a few published datasets")
        parser.add_argument("--no-root", action="store_true", help="leave the root to POST /api/dataverses")

    def handle(self, *args: Any, **options: Any) -> None:
        with _one_at_a_time():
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


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Servers that start together, on one host or on several, must not migrate together."""
    with (settings.HOME / "setup.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if connection.vendor == "postgresql":
            connection.cursor().execute("SELECT pg_advisory_lock(%s)", [SETUP_LOCK])
        try:
            yield
        finally:
            connection.close()  # which releases the advisory lock
