"""An OpenID Connect issuer on loopback."""

import json
import time
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.api import unique

CLIENT = "repository"


@cache
def private_key(name):
    return rsa.generate_private_key(65537, 2048)


def public_jwk(name):
    return jwt.algorithms.RSAAlgorithm.to_jwk(private_key(name).public_key(), as_dict=True) | {"kid": name}


class Documents(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server
        issuer.requests += 1
        if issuer.fault == "hangs up":
            return
        keys = {"keys": [public_jwk(name) for name in issuer.published]}
        document = keys if self.path.endswith("/keys") else {"issuer": issuer.url, "jwks_uri": f"{issuer.url}/keys"}
        self.send_response(500 if issuer.fault == "fails" else 200)
        self.end_headers()
        self.wfile.write(issuer.fault if isinstance(issuer.fault, bytes) else json.dumps(document).encode())

    def log_message(self, *arguments):
        """Keeps the tests' output clean."""


class Issuer(HTTPServer):
    """`published` names its keys. `fault` is `hangs up`, `fails`, or bytes to answer with."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Documents)
        self.url = f"http://127.0.0.1:{self.server_port}/{unique('realm')}"
        self.published, self.fault, self.requests = ["first"], None, 0

    def claims(self, **change):
        """Those of a good token. None drops one."""
        person = {"sub": "u-17", "preferred_username": "kim", "name": "Test Visitor", "email": "kim@example.org"}
        claims = {"iss": self.url, "aud": CLIENT, "exp": int(time.time()) + 600, **person, **change}
        return {name: value for name, value in claims.items() if value is not None}

    def token(self, key="first", kid=None, **change):
        payload = json.dumps(self.claims(**change)).encode()
        return jwt.api_jws.encode(payload, private_key(key), "RS256", {"kid": kid or key})


@contextmanager
def running_issuer():
    with Issuer() as issuer:
        Thread(target=issuer.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield issuer
        finally:
            issuer.shutdown()
