"""A TCP relay on loopback, with which a test takes a server away from its clients and gives it back."""

import select
import socket
import threading
from contextlib import suppress
from socketserver import ThreadingTCPServer


class _Server(ThreadingTCPServer):
    allow_reuse_address = True


class Relay:
    def __init__(self, host, port):
        self.target, self.port, self.server = (host, port), 0, None

    def open(self):
        """Listens on the same port each time."""
        self.closing = threading.Event()
        self.server = _Server(("127.0.0.1", self.port), lambda client, *_: self._carry(client))
        self.port = self.server.server_address[1]
        threading.Thread(target=self.server.serve_forever, args=[0.05], daemon=True).start()

    def close(self):
        """Cuts the connections that are open, and refuses new ones."""
        if self.server:
            self.closing.set()
            self.server.shutdown()
            self.server.server_close()
            self.server = None

    def _carry(self, client):
        with suppress(OSError), socket.create_connection(self.target) as upstream:
            while not self.closing.is_set():
                for source in select.select([client, upstream], [], [], 0.05)[0]:
                    if not (chunk := source.recv(65536)):
                        return
                    (upstream if source is client else client).sendall(chunk)
