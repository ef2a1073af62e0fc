"""Many transfers on slow links, in a process of their own: a third each of downloads, zips and uploads.

It prints a line when all have begun. At a line on its input it lets them finish or hangs up, and prints what happened.
"""

import asyncio
import json
import resource
import socket
import sys
import time
from urllib.parse import urlsplit

RATE = 20_000  # bytes a second
UPLOAD_BYTES = 90 * RATE
LINK_BUFFER = 2**14  # so that the kernel does not take a transfer off the server's hands
BEGUN_A_SECOND = 100
OPENING = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="%d.bin"\r\n\r\n'
CLOSING = b"\r\n--edge--\r\n"


class Link:
    def __init__(self, url, token, ending):
        self.address, self.token, self.ending = urlsplit(url), token, ending
        self.moved, self.loop = 0, asyncio.get_running_loop()
        self.socket = socket.socket()
        self.socket.setblocking(False)
        for buffer in (socket.SO_RCVBUF, socket.SO_SNDBUF):
            self.socket.setsockopt(socket.SOL_SOCKET, buffer, LINK_BUFFER)

    async def download(self, path):
        await self._begin(f"GET {path} HTTP/1.1\r\n")
        await self._require_success()
        async for _ in self._seconds():
            wanted = self.moved + RATE
            while self.moved < wanted:
                if not (piece := await self.loop.sock_recv(self.socket, wanted - self.moved)):
                    raise ConnectionError("The answer ended early.")
                self.moved += len(piece)

    async def upload(self, path, number):
        opening = OPENING % number
        framing = f"Content-Length: {len(opening) + UPLOAD_BYTES + len(CLOSING)}\r\n"
        await self._begin(f"POST {path} HTTP/1.1\r\nContent-Type: multipart/form-data; boundary=edge\r\n{framing}")
        await self.loop.sock_sendall(self.socket, opening)
        async for _ in self._seconds():
            await self.loop.sock_sendall(self.socket, bytes(RATE))
            self.moved += RATE
        await self.loop.sock_sendall(self.socket, bytes(UPLOAD_BYTES - self.moved) + CLOSING)
        await self._require_success()

    async def _begin(self, head):
        await self.loop.sock_connect(self.socket, (self.address.hostname, self.address.port))
        await self.loop.sock_sendall(self.socket, f"{head}Host: test\r\nX-Dataverse-key: {self.token}\r\n\r\n".encode())

    async def _require_success(self):
        if not (line := await self.loop.sock_recv(self.socket, 100)).startswith(b"HTTP/1.1 200"):
            raise ConnectionError(line)

    async def _seconds(self):
        due = time.monotonic()
        while not self.ending.is_set():
            yield
            due += 1
            await asyncio.sleep(due - time.monotonic())


async def main(url, token, count, file, zipped, upload):
    ending, links, tasks = asyncio.Event(), [], []
    for number in range(int(count)):
        links.append(link := Link(url, token, ending))
        path = (file, zipped, upload)[number % 3]
        tasks.append(asyncio.create_task(link.upload(path, number) if path is upload else link.download(path)))
        await asyncio.sleep(1 / BEGUN_A_SECOND)
    deadline = time.monotonic() + 20
    while min(link.moved for link in links) <= 4 * LINK_BUFFER and time.monotonic() < deadline:
        await asyncio.sleep(0.1)
    began, before = time.monotonic(), [link.moved for link in links]
    print("begun", flush=True)
    await asyncio.to_thread(sys.stdin.readline)
    slowest = min(link.moved - was for link, was in zip(links, before, strict=True)) / (time.monotonic() - began)
    ending.set()
    failures = [repr(outcome) for outcome in await asyncio.gather(*tasks, return_exceptions=True) if outcome]
    print(json.dumps({"slowest": slowest, "failures": failures}))


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    asyncio.run(main(*sys.argv[1:]))
