"""Two stateless servers and two workers, each with a home folder of its own, as if each had a host."""

import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import cycle
from urllib.parse import urlsplit

import httpx
import pytest

from tests.support.api import Api
from tests.support.postgres import own_postgres
from tests.support.s3 import Bucket, s3_server
from tests.support.servers import REPOSITORY, Installation, wait_until
from tests.support.solr import new_core


class Alternating(httpx.BaseTransport):
    """Sends each request to the other server."""

    def __init__(self, servers):
        self.ports = cycle([urlsplit(server.url).port for server in servers])
        self.transport = httpx.HTTPTransport(limits=httpx.Limits(max_keepalive_connections=0))

    def handle_request(self, request):
        request.url = request.url.copy_with(port=next(self.ports))
        return self.transport.handle_request(request)


@dataclass(frozen=True)
class StoredObject:
    bucket: Bucket
    key: str

    def read_bytes(self):
        return self.bucket.client.get_object(Bucket=self.bucket.name, Key=self.key)["Body"].read()


class Hosts:
    """Stands in for the fixture `live`."""

    def __init__(self, folder, postgres, bucket, solr_url):
        self.folder, self.postgres, self.bucket = folder, postgres, bucket
        self.shared = {
            "SOLR_URL": solr_url,
            "DATAVERSE_SECRET_KEY": "one key for all the hosts",
            "DATAVERSE_SITE_URL": "http://127.0.0.1",
            "DATAVERSE_S3_DIRECT": "off",
        }

    def host(self, name, **differing):
        (self.folder / name).mkdir()
        return Installation(self.folder / name, self.postgres.url, **self.shared | differing)

    def serve(self, stack):
        self.servers = [self.host("left"), self.host("right")]
        for server in self.servers:
            stack.callback(server.stop)
            server.launch("--workers", "1", "--no-worker")
        self.url, self.token = self.shared["DATAVERSE_SITE_URL"], re.search(r"token: (\S+)", self.servers[0].log)[1]
        self.admin = Api(self.url, self.token, transport=Alternating(self.servers), identifier="@dataverseAdmin")
        self.guest = self.admin.using(None)
        self.workers = [stack.enter_context(working(self.host(f"worker-{number}"))) for number in (1, 2)]

    def staged_files(self):
        return [path for server in self.servers for path in server.staged_files()]

    def stored_files(self):
        return {StoredObject(self.bucket, key) for key in self.bucket.objects()}


@contextmanager
def working(host):
    command = [sys.executable, "-m", "dataverse_py", "worker"]
    with host.log_path.open("w") as log:
        worker = subprocess.Popen(command, env=host.environment, cwd=REPOSITORY, stdout=log, stderr=log)
    try:
        wait_until(lambda: "Waiting for tasks" in host.log or worker.poll() is not None, "the worker to start")
        assert worker.poll() is None, host.log
        yield worker
    finally:
        worker.kill()
        worker.wait()


@contextmanager
def two_hosts(folder):
    with ExitStack() as stack:
        bucket = Bucket(stack.enter_context(s3_server(folder)), stack.enter_context(pytest.MonkeyPatch.context()))
        hosts = Hosts(folder, stack.enter_context(own_postgres()), bucket, stack.enter_context(new_core()))
        hosts.serve(stack)
        yield hosts
