"""The line to Solr: pysolr, with JSON both ways, and every failure as an error that names its cause."""

import logging
import os
import re
import threading
from typing import Any
from urllib.parse import unquote_to_bytes, urlencode, urlsplit

import orjson
import pysolr

from apps.core.errors import DomainError, Invalid, Unavailable

logger = logging.getLogger(__name__)

CONNECT_SECONDS, SEARCH_SECONDS, WRITE_SECONDS = 2, 10, 60
FORM, JSON = "application/x-www-form-urlencoded; charset=utf-8", "application/json; charset=utf-8"

TOO_MANY_CLAUSES = re.compile(r"too many \w+ clauses|maxClauseCount", re.IGNORECASE)
TOO_MANY_WILDCARDS = re.compile(r"determiniz|too ?complex|automaton is too large", re.IGNORECASE)
NO_SCHEMA = re.compile(r"(undefined|unknown) field|sort param field can't be found", re.IGNORECASE)
NOT_SOLR = "What answers at SOLR_URL is not Solr."


class SolrClient:
    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        # Parted here, so that no library ever holds an address that it could quote with the password in it.
        self._url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        self._auth = parts.username and (unquote_to_bytes(parts.username), unquote_to_bytes(parts.password or ""))
        self._local = threading.local()

    def select(self, parameters: dict[str, Any]) -> Any:
        form = urlencode(parameters | {"wt": "json", "echoParams": "none"}, doseq=True)
        return self._send("post", "select", SEARCH_SECONDS, form.encode(), FORM)

    def get(self, path: str) -> Any:
        return self._send("get", path, SEARCH_SECONDS)

    def post(self, path: str, body: bytes) -> None:
        self._send("post", path, WRITE_SECONDS, body)

    def _send(self, method: str, path: str, seconds: int, body: bytes | None = None, content_type: str = JSON) -> Any:
        solr = self._own_connection()
        solr.timeout = (CONNECT_SECONDS, seconds)
        try:
            # pysolr's public methods drop control characters and empty values, and none reaches the Schema API.
            answer = orjson.loads(solr._send_request(method, path, body, {"Content-Type": content_type}))
        except (pysolr.SolrError, OSError, ValueError, TypeError) as error:  # the last two: from an odd answer
            problem = _problem(error)
            if isinstance(problem, Unavailable):
                logger.warning("%s: %s", self._url, problem)
            raise problem from None
        if not isinstance(answer, dict) or "responseHeader" not in answer:
            raise Unavailable(NOT_SOLR)
        return answer

    def _own_connection(self) -> pysolr.Solr:
        """One for each thread, and a new one after a fork: two that shared a socket would read each other's answers."""
        if getattr(self._local, "pid", None) != os.getpid():
            self._local.solr, self._local.pid = pysolr.Solr(self._url, auth=self._auth or None), os.getpid()
        return self._local.solr


def _problem(error: Exception) -> DomainError:
    """Anyone who searches may read it, so it does not say where Solr is."""
    if refusal := re.match(r"Solr responded with an error \(HTTP (\d+)\): (?:\[Reason: (.*)\])?", str(error)):
        return _refusal(int(refusal[1]), str(error), refusal[2])
    if not isinstance(error, pysolr.SolrError | OSError):
        return Unavailable(NOT_SOLR)
    cause: BaseException = error
    while cause.__context__:
        cause = cause.__context__
    if isinstance(cause, TimeoutError):
        return Unavailable("Solr does not answer in time. Try again shortly.")
    reason = getattr(cause, "strerror", None) or "the connection was lost"
    return Unavailable(f"Solr is out of reach: {reason}. Try again shortly.")


def _refusal(status: int, text: str, reason: str | None) -> DomainError:
    if status in (401, 403):
        return Unavailable(f"Solr refuses the user name and password in SOLR_URL (HTTP {status}).")
    if status == 404:
        return Unavailable("Solr has no core or collection of the name that SOLR_URL ends in.")
    if NO_SCHEMA.search(text):
        return Unavailable("Solr lacks the schema of dataverse-py. Run `dataverse-py solr-setup`.")
    if TOO_MANY_CLAUSES.search(text):
        return Invalid("The query stands for more words than Solr takes. Use fewer words, or narrower fields.")
    if TOO_MANY_WILDCARDS.search(text):
        return Invalid("A word in the query has too many wildcards. Use fewer.")
    without_addresses = re.sub(r"https?://\S+", "…", reason or "no reason given")
    return Unavailable(f"Solr answers with an error (HTTP {status}): {without_addresses[:300]}")
