"""The two ways to put load on a server: one client that waits for each answer, and eight connections through wrk."""

import json
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

CONNECTIONS = 8
IDLE_SECONDS = 1  # after which the server may have closed the connection


@dataclass(frozen=True)
class Figures:
    median: float  # ms
    p99: float  # ms
    rate: float  # a second

    @classmethod
    def of(cls, seconds):
        ordered = sorted(seconds)
        p99 = ordered[min(int(len(ordered) * 0.99), len(ordered) - 1)]
        return cls(statistics.median(ordered) * 1000, p99 * 1000, len(ordered) / sum(ordered))

    def __str__(self):
        return f"median {self.median:8.2f} ms   p99 {self.p99:8.2f} ms   {self.rate:7.1f}/s"


class Client:
    """As thin as can be, since its own time counts towards the floor. `seconds` is what the last call took."""

    def __init__(self, url, headers=None):
        self.url, self.headers, self.seconds, self._ended = url, headers or {}, 0.0, 0.0
        self._connection = HTTPConnection(urlsplit(url).netloc, timeout=600)
        self._buffer = bytearray(2**20)

    def call(self, method, path, body=None, content_type="application/json"):
        """Returns the answer's JSON."""
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        return json.loads(self._timed(method, path, body, {"Content-Type": content_type}, lambda got: got.read()))

    def upload(self, path, part, name, content, **fields):
        head = "".join(
            f'--edge\r\nContent-Disposition: form-data; name="{key}"\r\n\r\n{value}\r\n'
            for key, value in fields.items()
        )
        head += f'--edge\r\nContent-Disposition: form-data; name="{part}"; filename="{name}"\r\n\r\n'
        body = head.encode() + content + b"\r\n--edge--\r\n"
        return self.call("POST", path, body, "multipart/form-data; boundary=edge")

    def drain(self, path):
        """Reads an answer of any length and drops it. Returns its size."""
        return self._timed("GET", path, None, {}, lambda got: sum(iter(lambda: got.readinto(self._buffer), 0)))

    def _timed(self, method, path, body, headers, read):
        if time.perf_counter() - self._ended > IDLE_SECONDS:
            self._connection.close()
            self._connection.connect()
        began = time.perf_counter()
        self._connection.request(method, path, body, self.headers | headers)
        answer = self._connection.getresponse()
        if answer.status >= 300:
            raise RuntimeError(f"{method} {path} got {answer.status}: {answer.read()[:500]!r}")
        result = read(answer)
        self._ended = time.perf_counter()
        self.seconds = self._ended - began
        return result


def under_load(url, paths, seconds):
    """As a guest. Any failed request is an error."""
    with tempfile.NamedTemporaryFile("w") as listed:
        print(*paths, sep="\n", file=listed, flush=True)
        options = ["-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout", "60s"]
        command = ["wrk", *options, "-s", Path(__file__).with_name("wrk.lua"), url, "--", listed.name]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    figures = json.loads(printed.splitlines()[-1])
    if figures.pop("failed") or not figures["rate"]:
        raise RuntimeError(f"Requests such as {paths[0]} failed:\n{printed}")
    return Figures(**figures)
