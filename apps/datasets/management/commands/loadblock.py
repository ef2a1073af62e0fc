import codecs
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.core import limits
from apps.core.commands import DomainCommand
from apps.core.errors import Invalid, TooLarge, quoted
from apps.core.principal import OPERATOR
from apps.core.text import decode_text
from apps.datasets.services.blocks import load_blocks


class Command(DomainCommand):
    help = "Load or reload the metadata blocks of a Dataverse TSV file. A running server uses them at once."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check the file and show what would change")
        parser.add_argument("--encoding", default="", help="of a file that is not Unicode, such as windows-1252")

    def handle(self, *args: Any, **options: Any) -> None:
        report = load_blocks(OPERATOR, _read(options["file"], options["encoding"]), dry_run=options["dry_run"])
        for warning in report.warnings:
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
        for change in report.changes:
            self.stdout.write(change)
        if options["dry_run"]:
            self.stdout.write("This was a dry run: nothing was changed.")
        else:
            self.stdout.write("Loaded." if report.changes else "Already loaded: nothing was changed.")


def _read(path: Path, encoding: str) -> str:
    try:
        codecs.lookup(encoding or "utf-8")
        with path.open("rb") as file:
            raw = file.read(limits.BODY_BYTES + 1)
    except LookupError:
        raise Invalid(f"There is no encoding {quoted(encoding)}. Name one such as windows-1252.") from None
    except OSError as error:
        raise Invalid(f"Cannot read {path}: {error.strerror}.") from None
    if len(raw) > limits.BODY_BYTES:
        raise TooLarge(f"A block file may be at most {limits.BODY_BYTES:,} bytes.")
    return decode_text(raw, what=str(path), charset=encoding, option="--encoding")
