"""A PostgreSQL of a test's own, on loopback, which it may stop and start."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.servers import free_port, wait_until

OWNER = {"user": "postgres", "group": "postgres", "extra_groups": []} if os.geteuid() == 0 else {}  # never as root


def program(name):
    """Debian keeps the server's programs off the path."""
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))
    return str(installed[-1]) if installed else name


class Postgres:
    def __init__(self, folder):
        self.folder, self.port = folder, str(free_port())
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        options = ["--username=postgres", "--auth=trust", "--no-sync", "--encoding=UTF8", "--no-locale"]
        subprocess.run([program("initdb"), "-D", "data", *options], cwd=folder, check=True, **OWNER)

    def start(self):
        address = ["-h", "127.0.0.1", "-p", self.port]
        command = [program("postgres"), "-D", "data", *address, "-k", "", "-c", "fsync=off"]
        self.process = subprocess.Popen(command, cwd=self.folder, **OWNER)
        asking = [program("pg_isready"), "--quiet", *address, "-U", "postgres"]
        wait_until(lambda: subprocess.run(asking).returncode == 0, "PostgreSQL to start")

    def stop(self, how=signal.SIGINT):
        """SIGINT is its fast shutdown, and SIGQUIT is a crash."""
        self.process.send_signal(how)
        self.process.wait(90)


@contextmanager
def own_postgres():
    with tempfile.TemporaryDirectory(prefix="dataverse-postgres-") as folder:  # pytest's are closed to other users
        if OWNER:
            shutil.chown(folder, "postgres")
        postgres = Postgres(folder)
        postgres.start()
        try:
            yield postgres
        finally:
            postgres.stop()
