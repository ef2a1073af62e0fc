"""Runs `dataverse-py serve` on loopback, on the same kind of database and search engine as the rest of the suite."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg2

from tests.support.api import Api, unique
from tests.support.solr import new_core

REPOSITORY = Path(__file__).resolve().parents[2]


def wait_until(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def new_database():
    """The URL of an empty PostgreSQL database, or an empty string when the suite runs on SQLite."""
    url, name = os.environ.get("DATAVERSE_TEST_DATABASE_URL"), unique("live_")
    if not url:
        yield ""
        return
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            connection.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


class Installation:
    """A home folder and a database, with the command and the server that use them."""

    def __init__(self, folder, database_url="", **environment):
        self.home, self.log_path = folder / "home", folder / "server.log"
        self.environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        self.environment |= {"DATAVERSE_HOME": str(self.home), "DATABASE_URL": database_url, "SOLR_URL": ""}
        self.environment |= environment
        self.process = None

    def run(self, *arguments, timeout=300):
        command = [sys.executable, "-m", "dataverse_py", *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, cwd=REPOSITORY, capture_output=True, text=True, timeout=timeout
        )

    def launch(self, *options):
        command = [sys.executable, "-m", "dataverse_py", "serve", "--port", "0", "--workers", "2", *options]
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(
                command, env=self.environment, cwd=REPOSITORY, stdout=log, stderr=log, start_new_session=True
            )
        self.url = wait_until(self._address, "the server to start")
        return self

    def start(self, *options):
        """Also makes its clients."""
        self.launch(*options)
        printed = re.search(r"API token: (\S+)", self.log)
        self.token = printed[1] if printed else self.run("token", "dataverseAdmin").stdout.strip()
        self.admin = Api(self.url, self.token, identifier="@dataverseAdmin")
        self.guest = self.admin.using(None)
        return self

    def stop(self, how=signal.SIGKILL):
        if self.process:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, how)
            self.process.wait(60)
            self.process = None

    def staged_files(self):
        return list((self.home / "tmp").iterdir())

    def stored_files(self):
        return {path for path in (self.home / "files").rglob("*") if path.is_file()}

    @property
    def log(self):
        return self.log_path.read_text()

    def _address(self):
        assert self.process.poll() is None, self.log
        found = re.search(r"Serving at (\S+) ", self.log)
        return found and found[1]


@contextmanager
def installation(folder, **environment):
    """Pass SOLR_URL="" for a test of the embedded index, whichever engine the suite runs on."""
    with new_database() as database_url, new_core() as solr_url:
        site = Installation(folder, database_url, **{"SOLR_URL": solr_url} | environment)
        try:
            yield site
        finally:
            site.stop()


def workers(site):
    """The process ids of the server's web workers. The background worker does not listen."""
    children = psutil.Process(site.process.pid).children()
    return [child.pid for child in children if psutil.CONN_LISTEN in {one.status for one in child.net_connections()}]


@contextmanager
def paused(site, worker):
    os.kill(worker, signal.SIGSTOP)
    try:
        wait_until(lambda: psutil.Process(worker).status() == psutil.STATUS_STOPPED, "the worker to pause")
        yield
    finally:
        os.kill(worker, signal.SIGCONT)
