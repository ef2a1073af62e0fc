import os
from contextlib import closing
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from apps.core.commands import DomainCommand
from apps.core.errors import DomainError
from apps.core.principal import OPERATOR
from apps.core.text import decode_text
from apps.dataverses.repositories import find_dataverse
from apps.importing.progress import Bars
from apps.importing.report import Report, Status, printable
from apps.importing.services import import_tree
from apps.importing.source.address import parse_address
from apps.importing.source.client import Client

TOKEN_VARIABLE = "DATAVERSE_SOURCE_TOKEN"
ENDINGS = {
    Status.LEFT_OUT: "Every dataset that the source showed is here, but not all that goes with them. See the report.",
    Status.FAILED: "Some dataverses or datasets failed. See the report, and run the same command again to retry.",
}


class Command(DomainCommand):
    help = (
        "Copy a dataverse tree from a running Dataverse, with every version and file. Run it again to resume, or to "
        f"pick up changes. The source's API token is read from {TOKEN_VARIABLE}."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("url", help="https://HOST for a whole site, or https://HOST/dataverse/ALIAS")
        parser.add_argument("--into", default=":root", metavar="ALIAS", help="the dataverse here; the root by default")
        parser.add_argument("--token-file", type=Path, metavar="FILE", help="read the source's token from this file")
        parser.add_argument("--retries", type=int, default=5, metavar="N", help="of a request that fails (default 5)")
        parser.add_argument(
            "--skip-damaged", action="store_true", help="import a dataset without its missing or corrupt files"
        )
        parser.add_argument(
            "--storage-host",
            action="append",
            default=[],
            metavar="HOST",
            help="a host with a private address to which the source may redirect downloads",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        (url, reference), into = parse_address(options["url"]), find_dataverse(options["into"])
        token = _token(options["token_file"])
        client = Client(url, token, retries=options["retries"], storage_hosts=options["storage_host"])
        report, bars = Report(), Bars()
        try:
            with closing(client), bars.display:
                import_tree(
                    OPERATOR, client, reference, into, report=report, watcher=bars, skip_damaged=options["skip_damaged"]
                )
        except DomainError as error:
            raise CommandError(printable(client.redacted(str(error)))) from None
        except KeyboardInterrupt:
            raise CommandError("Interrupted. The same command goes on from here.", returncode=130) from None
        finally:
            for line in report.lines() if report.dataverses else ():
                self.stdout.write(line)
        if report.status != Status.COMPLETE:
            self.stderr.write(ENDINGS[report.status])
            raise SystemExit(int(report.status))


def _token(file: Path | None) -> str:
    try:
        return (
            decode_text(file.read_bytes(), what="The token") if file else os.environ.get(TOKEN_VARIABLE, "")
        ).strip()
    except OSError as error:  # its text names the file, which may be the token itself, given by mistake
        raise CommandError(f"Cannot read the token's file: {error.strerror}.") from None
