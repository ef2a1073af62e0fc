"""HTTP to the source: its token, redirects, retries and the size of its answers."""

import re
import socket
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from http.cookiejar import DefaultCookiePolicy
from importlib.metadata import version
from ipaddress import ip_address
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests

from apps.core import limits
from apps.core.errors import DomainError, Invalid, Refused, TooLarge, Unavailable, quoted
from apps.core.text import as_id, decode_text, parse_json

T = TypeVar("T")
Query = Mapping[str, str | int]

PIECE_BYTES = 2**18
TIMEOUTS = (15, 600)  # to connect, and between bytes: Dataverse thinks for minutes about a large dataset
LONGEST_WAIT = 300
MOST_REDIRECTS = 5
REDIRECTS = {301, 302, 303, 307, 308}
PASSING = {408, 429, 500, 502, 503, 504}


class Declined(DomainError):
    """The source answered with an error that asking again would not cure."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(f"The source answered {status}{message}.")
        self.status = status


class Transient(Unavailable):
    def __init__(self, message: str, *, wait: int | None = None) -> None:
        super().__init__(message)
        self.wait = wait


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """requests would send the token's header on to any host, and read a redirect's body whole."""


class Client:
    def __init__(self, url: str, token: str, *, retries: int, storage_hosts: Collection[str] = ()) -> None:
        if token and not re.fullmatch(r"[!-~]{8,500}", token):
            raise Invalid("The source's token must be one word of 8 to 500 ASCII characters.")
        self.url, self.has_token = url, bool(token)
        self._token, self._retries = token, retries
        self._trusted_hosts = {urlsplit(url).hostname, *(host.lower() for host in storage_hosts)}
        self._session = _Session()
        self._session.auth = lambda request: request  # or ~/.netrc would be read, for whichever host a redirect names
        self._session.cookies.set_policy(DefaultCookiePolicy(allowed_domains=[]))
        self._session.headers["User-Agent"] = f"dataverse-py/{version('dataverse-py')} import"

    def close(self) -> None:
        self._session.close()

    def retrying(self, action: Callable[[], T]) -> T:
        for attempt in range(self._retries):
            try:
                return action()
            except Transient as error:
                time.sleep(min(2**attempt if error.wait is None else error.wait, LONGEST_WAIT))
        return action()

    def envelope(self, path: str, query: Query | None = None, *, as_guest: bool = False) -> dict[str, Any]:
        def ask() -> bytes:
            with self._opened(path, query or {}, {}, as_guest=as_guest) as response:
                if response.status_code in REDIRECTS:
                    raise Refused(f"The source redirects its API to {self._named(response)}. Give that as the URL.")
                return _read(response, limits.IMPORT_ANSWER_BYTES)

        what = f"The answer to {path}"
        try:
            text = decode_text(self.retrying(ask), what=what)
            answer = parse_json(text, what=what, containers=limits.IMPORT_ANSWER_CONTAINERS, values=len(text))
        except Invalid as error:
            raise Invalid(f"{what} is not JSON that can be stored.", self.redacted(str(error))) from None
        if not isinstance(answer, dict) or answer.get("status") != "OK" or "data" not in answer:
            raise Invalid(f"{what} is not a Dataverse's.")
        return answer

    def data(self, path: str, query: Query | None = None, *, as_guest: bool = False) -> Any:
        return self.envelope(path, query, as_guest=as_guest)["data"]

    def pieces(self, path: str, query: Query) -> Iterator[bytes]:
        """One attempt at a download, which may lead to another host."""
        with self._opened(path, query, {"Accept-Encoding": "identity"}, elsewhere=True) as response:
            yield from response.iter_content(PIECE_BYTES)

    def location(self, path: str, query: Query) -> str:
        """Where the source sends a client, without going there."""
        with self._opened(path, query, {}, follow=False) as response:
            return response.headers.get("Location", "")

    def redacted(self, text: str) -> str:
        return text.replace(self._token, "[redacted]") if self._token else text

    @contextmanager
    def _opened(
        self,
        path: str,
        query: Query,
        headers: dict[str, str],
        *,
        as_guest: bool = False,
        follow: bool = True,
        elsewhere: bool = False,
    ) -> Iterator[requests.Response]:
        url, at_source = f"{self.url}/api/{path}", True
        try:
            for _ in range(MOST_REDIRECTS + 1):
                key = {"X-Dataverse-key": self._token} if self._token and at_source and not as_guest else {}
                with self._session.get(
                    url, params=query, headers=headers | key, stream=True, timeout=TIMEOUTS
                ) as response:
                    if response.status_code not in REDIRECTS:
                        self._require_success(response, at_source=at_source)
                        yield response
                        return
                    url, query = _target(response) if follow else url, {}
                    at_source = at_source and _origin(url) == _origin(self.url)
                    if not follow or not (at_source or elsewhere):
                        yield response
                        return
                    self._require_reachable(url)
        except requests.exceptions.SSLError:
            raise Transient(f"TLS with {_origin(url)} failed. REQUESTS_CA_BUNDLE can name a private CA.") from None
        except (requests.RequestException, socket.gaierror) as error:
            # Not the error's own text: it quotes the URL, which S3's signature makes a secret.
            raise Transient(f"The connection to {_origin(url)} failed ({type(error).__name__}).") from None
        raise Refused(f"The source redirected more than {MOST_REDIRECTS} times.")

    def _require_success(self, response: requests.Response, *, at_source: bool) -> None:
        status = response.status_code
        if status == 200:
            return
        if not at_source:  # a refusal there says nothing of what the token may read, and a new signature may cure it
            raise Transient(f"The source's storage answered {status}.")
        message = ""
        with suppress(DomainError, TypeError, KeyError):
            said = parse_json(decode_text(_read(response, PIECE_BYTES)))["message"]
            message = f": {quoted(self.redacted(str(said)), 200)}"
        if status in PASSING:
            wait = as_id(response.headers.get("Retry-After", ""))
            raise Transient(f"The source answered {status}{message}.", wait=wait)
        raise Declined(status, message)

    def _require_reachable(self, url: str) -> None:
        """The source must not aim this machine at its own network."""
        host = urlsplit(url).hostname
        if host in self._trusted_hosts:
            return
        if not all(ip_address(found[4][0]).is_global for found in socket.getaddrinfo(host, None)):
            raise Refused(
                f"The source redirects to {quoted(host)}, which has a private address. "
                "If that is its storage, name it with --storage-host."
            )

    def _named(self, response: requests.Response) -> str:
        return quoted(self.redacted(_origin(_target(response))))


def _target(response: requests.Response) -> str:
    """The URL as requests will read it, so that what is checked is what is asked."""
    with suppress(ValueError, KeyError):
        url = requests.Request("GET", urljoin(response.url, response.headers["Location"])).prepare().url or ""
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.username is None and (parts.hostname or "").encode("idna"):
            return url
    raise Refused("The source redirects to something that is not a plain http or https URL.")


def _origin(url: str) -> str:
    parts = urlsplit(url)
    usual_port = ":443" if parts.scheme == "https" else ":80"
    return f"{parts.scheme}://{parts.netloc.lower().removesuffix(usual_port)}"


def _read(response: requests.Response, most: int) -> bytes:
    body = bytearray()
    for piece in response.iter_content(PIECE_BYTES):
        body += piece
        if len(body) > most:
            raise TooLarge(f"An answer of the source may be at most {most:,} bytes.")
    return bytes(body)
