"""The servers that a run starts, and what they take in memory and time."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil

from benchmarks.timing import Client
from tests.support.servers import REPOSITORY, Installation, installation, wait_until

MB = 10**6
UNLIMITED = {"DATAVERSE_RATE_LIMIT": "off"}  # all of the load comes from one address
NGINX = """
daemon off; pid {folder}/nginx.pid; error_log stderr; {user}
events {{}}
http {{
    access_log off; sendfile on;
    {temporary}
    server {{ listen 127.0.0.1:{port}; root {folder}; }}
}}
"""


def scratch_site(folder, **environment):
    folder.mkdir()
    return installation(folder, **UNLIMITED | environment)


def seed(site, *arguments):
    """Returns what the seeding prints."""
    command = [sys.executable, "-m", "benchmarks.seeding", *map(str, arguments)]
    return subprocess.run(command, env=site.environment, cwd=REPOSITORY, stdout=subprocess.PIPE, check=True).stdout


def seconds_to_start(site):
    """From the command to the first answer."""
    began = time.perf_counter()
    site.launch()
    Client(site.url).call("GET", "/api/info/version")
    seconds = time.perf_counter() - began
    site.stop()
    return seconds


@contextmanager
def floor_beside(site, folder):
    """On the same database, and with the same server and number of workers."""
    folder.mkdir()
    floor = Installation(folder, **site.environment, DJANGO_SETTINGS_MODULE="benchmarks.floor.settings")
    try:
        yield floor.launch()
    finally:
        floor.stop()


def processes(site):
    server = psutil.Process(site.process.pid)
    return [server, *server.children(recursive=True)]


def megabytes(site):
    """The proportional set size of all its processes."""
    return sum(process.memory_full_info().pss for process in processes(site)) / MB


def cap_memory(site, most):
    """Each process's own writable memory, its threads' stacks included. Past it, an allocation fails."""
    for process in processes(site):
        process.rlimit(psutil.RLIMIT_DATA, (most, most))


def settle(site):
    """Waits until the background worker has nothing left to do."""

    def used():
        return sum(sum(process.cpu_times()[:2]) for process in processes(site))

    def is_idle():
        before = used()
        time.sleep(1)
        return used() - before < 0.1

    wait_until(is_idle, "the server to fall idle", seconds=1800)


@contextmanager
def nginx_serving(folder):
    """Gives its URL."""
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
    temporary = " ".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    user = "user root;" if psutil.Process().uids().effective == 0 else ""  # or it could not read the scratch folder
    (folder / "nginx.conf").write_text(NGINX.format(folder=folder, port=port, temporary=temporary, user=user))
    server = subprocess.Popen([shutil.which("nginx") or "/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf"])
    try:
        wait_until((folder / "nginx.pid").exists, "nginx")
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait()
