from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import call_command

from apps.core.commands import DomainCommand
from apps.core.errors import Invalid
from apps.operations.monitoring.folder import metrics_folder
from apps.operations.peers import join_peers
from apps.operations.server import Server, default_workers, listen


class Command(DomainCommand):
    help = "Run the production server. The first start sets up a new installation."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (%(default)s)")
        parser.add_argument("--port", type=int, default=8080, help="the port (%(default)s); 0 takes a free one")
        parser.add_argument("--workers", type=int, default=default_workers(), help="server processes (%(default)s)")
        parser.add_argument("--demo", action="store_true", help="add a few published datasets")
        parser.add_argument("--no-worker", action="store_true", help="leave background work to `dataverse-py worker`")
        parser.add_argument(
            "--grace", type=int, default=30, help="seconds that requests get to finish after SIGTERM (%(default)s)"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["workers"] < 1:
            raise Invalid("--workers must be at least 1.")
        if options["grace"] < 1:
            raise Invalid("--grace must be at least 1.")
        if options["no_worker"] and not settings.CONFIGURED_SITE_URL:
            raise Invalid("--no-worker needs DATAVERSE_SITE_URL, for the links that a separate worker sends out.")
        listener = listen(options["host"], options["port"])
        address = _url(options["host"], listener.getsockname()[1])
        settings.SITE_URL = settings.CONFIGURED_SITE_URL or address
        join_peers()
        call_command("setup", demo=options["demo"], stdout=self.stdout)
        with suppress(OSError):  # the output may go to a disk that is full
            self.stdout.write(f"Serving at {address}  (API reference: {address}/api/docs)")
            self.stdout.flush()
        with metrics_folder(address):
            Server(
                listener, workers=options["workers"], grace=options["grace"], background_worker=not options["no_worker"]
            ).run()


def _url(host: str, port: int) -> str:
    name = "localhost" if host in ("0.0.0.0", "::", "") else f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}"
