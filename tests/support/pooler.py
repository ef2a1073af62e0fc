"""A PgBouncer of a test's own, on loopback, before a PostgreSQL."""

import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from tests.support.postgres import OWNER
from tests.support.servers import free_port, wait_until

CONFIGURATION = """
[databases]
* = host={target.hostname} port={target.port} user={target.username}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
default_pool_size = 60
log_connections = 0
log_disconnections = 0
"""


class Pooler:
    def __init__(self, folder, database_url):
        self.path, self.port, self.target = folder / "pgbouncer.ini", free_port(), urlsplit(database_url)
        self.url = self.target._replace(netloc=f"{self.target.username}@127.0.0.1:{self.port}").geturl()
        self.process = None

    def configure(self, **settings):
        """Starts it, or has it reload, which keeps its clients connected."""
        lines = "".join(f"{name} = {value}\n" for name, value in settings.items())
        self.path.write_text(CONFIGURATION.format(target=self.target, port=self.port) + lines)
        if self.process:
            self.process.send_signal(signal.SIGHUP)
        else:
            self.process = subprocess.Popen([shutil.which("pgbouncer") or "/usr/sbin/pgbouncer", self.path], **OWNER)
            wait_until(self._listens, "PgBouncer to start")

    def _listens(self):
        assert self.process.poll() is None
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", self.port)) == 0


@contextmanager
def pooler_before(database_url, **settings):
    with tempfile.TemporaryDirectory(prefix="dataverse-pgbouncer-") as folder:  # pytest's are closed to other users
        Path(folder).chmod(0o755)
        pooler = Pooler(Path(folder), database_url)
        try:
            pooler.configure(**settings)
            yield pooler
        finally:
            if pooler.process:
                pooler.process.terminate()
                pooler.process.wait(30)
