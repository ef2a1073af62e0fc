"""An OpenID Connect issuer on loopback."""

import base64
import hashlib
import json
import time
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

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
        if "/authorize?" in self.path:
            self.answer(302, {}, Location=issuer.authorize(self.path))
        elif self.path.endswith("/userinfo"):
            self.answer(200 if self.headers["Authorization"] == "Bearer access" else 401, issuer.userinfo)
        elif self.path.endswith("/keys"):
            self.answer(200, {"keys": [public_jwk(name) for name in issuer.published]})
        else:
            self.answer(200, issuer.configuration)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        tokens = self.server.redeem(form, self.headers["Authorization"])
        self.answer(200 if tokens else 400, tokens or {"error": "invalid_grant"})

    def answer(self, status, document, **headers):
        fault = self.server.fault
        if fault == "hangs up":
            return
        self.send_response(500 if fault == "fails" else status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(fault if isinstance(fault, bytes) else json.dumps(document).encode())

    def log_message(self, *arguments):
        """Keeps the tests' output clean."""


class Issuer(ThreadingHTTPServer):
    """`published` names its keys. `fault` is `hangs up`, `fails`, or bytes to answer with."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Documents)
        self.url = f"http://127.0.0.1:{self.server_port}/{unique('realm')}"
        self.published, self.fault, self.requests = ["first"], None, 0
        paths = {"jwks_uri": "keys", "authorization_endpoint": "authorize"}
        paths |= {"token_endpoint": "token", "userinfo_endpoint": "userinfo"}
        self.configuration = {"issuer": self.url} | {name: f"{self.url}/{path}" for name, path in paths.items()}
        # For the code flow: the client's secret if it has one, and what to change in the ID token.
        self.secret, self.id_token, self.userinfo, self.codes = None, {}, {}, {}

    def authorize(self, address):
        """Signs the visitor in at once, and gives the address to which they return."""
        asked, code = dict(parse_qsl(urlsplit(address).query)), unique("code")
        assert (asked["response_type"], asked["client_id"], asked["code_challenge_method"]) == ("code", CLIENT, "S256")
        assert "openid" in asked["scope"].split()
        self.codes[code] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def redeem(self, form, authorization):
        """A code works once, and only with the client's secret, its verifier and its return address."""
        asked, client = self.codes.pop(form["code"], None), [form.get("client_id"), form.get("client_secret")]
        if authorization:
            client = [unquote_plus(part) for part in base64.b64decode(authorization[6:]).decode().split(":")]
        methods = self.configuration.get("token_endpoint_auth_methods_supported", ["client_secret_basic"])
        if self.secret and f"client_secret_{'basic' if authorization else 'post'}" not in methods:
            return None
        challenge = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        given = (form["grant_type"], form["redirect_uri"], challenge.decode(), client)
        if asked and given == (
            "authorization_code",
            asked["redirect_uri"],
            asked["code_challenge"],
            [CLIENT, self.secret],
        ):
            return {"access_token": "access", "id_token": self.token(**{"nonce": asked["nonce"]} | self.id_token)}
        return None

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
