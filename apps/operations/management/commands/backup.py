from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from apps.core.errors import Invalid
from apps.operations.keeping.backup import back_up
from apps.operations.keeping.commands import KeepingCommand
from apps.operations.keeping.progress import Bars

INCOMPLETE = 4


class Command(KeepingCommand):
    help = "Back up the database, every stored file and the secret key. The site can go on serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, help="a new folder, or one with earlier backups of this site")
        parser.add_argument("--keep", type=int, metavar="N", help="then remove all but the newest N backups")
        parser.add_argument("--skip-damaged", action="store_true", help="leave out missing and changed files")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["keep"] is not None and options["keep"] < 1:
            raise Invalid("--keep must be at least 1.")
        folder = options["folder"].resolve()
        with Bars() as bars:
            taken = back_up(folder, bars, keep=options["keep"], skip_damaged=options["skip_damaged"])
        if options["verbosity"]:
            self.stdout.write(
                f"Backed up {taken.rows:,} rows and {taken.copied + taken.reused:,} files "
                f"({taken.copied:,} copied, {taken.reused:,} there already) as {taken.name} in {folder}."
            )
        if taken.left_out:
            raise CommandError("\n".join(["These were left out:", *map(str, taken.left_out)]), returncode=INCOMPLETE)
