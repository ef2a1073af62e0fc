"""Persistent identifiers: the one parser for their prefix and URL forms, and the minting of new ones."""

import re
import secrets
import string
import zlib
from dataclasses import dataclass
from urllib.parse import quote, unquote

from apps.core.errors import Invalid, quoted
from apps.core.site_settings import PID_AUTHORITY, PID_SHOULDER

RESOLVERS = {"doi": "https://doi.org/", "hdl": "https://hdl.handle.net/"}
# One slash after the scheme is enough: in a request's path, doubled slashes have been collapsed.
FORMS = re.compile(
    r"(?:(?P<protocol>doi|hdl):\s*|(?:https?://?)?(?P<host>(?:dx\.|www\.)?doi\.org|hdl\.handle\.net)/)"
    r"(?P<authority>[0-9A-Za-z.]{1,50})(?:/|%2F)(?P<identifier>\S{1,200})",
    re.IGNORECASE | re.ASCII,
)
ASCII_UPPER = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)


@dataclass(frozen=True, slots=True)
class Pid:
    protocol: str
    authority: str
    identifier: str

    def __str__(self) -> str:
        return f"{self.protocol}:{self.authority}/{self.identifier}"

    @property
    def key(self) -> str:
        """What two spellings of one identifier share. DOIs ignore the case of ASCII letters, and only of those."""
        return str(self).translate(ASCII_UPPER)

    @property
    def is_test(self) -> bool:
        """DataCite's old test prefix, under which nothing is registered."""
        return (self.protocol, self.authority) == ("doi", "10.5072")

    @property
    def slug(self) -> str:
        """A name for a dataset that has been given none. A checksum keeps apart what would come out the same."""
        plain = re.sub(r"[^a-z0-9]+", "-", str(self).lower()).strip("-")[:90]
        is_usual = re.fullmatch(r"doi:10\.[0-9]{1,9}/[A-Z0-9]{1,20}/[A-Z0-9]{1,20}", str(self))
        return plain if is_usual else f"{plain}-{zlib.crc32(self.key.encode()):08x}"

    @property
    def url(self) -> str:
        return f"{RESOLVERS[self.protocol]}{self.authority}/{quote(self.identifier, safe='/():;')}"


def parse_pid(text: str) -> Pid:
    found = FORMS.fullmatch(text.strip())
    identifier = "" if not found else unquote(found["identifier"]) if found["host"] else found["identifier"]
    if not found or not identifier.isprintable():
        raise Invalid(f"Bad dataset ID: {quoted(text)} is not a persistent identifier such as doi:10.5072/FK2/ABC123.")
    protocol = found["protocol"] or ("hdl" if "handle" in found["host"].lower() else "doi")
    return Pid(protocol.lower(), found["authority"], identifier)


def random_pid() -> Pid:
    suffix = "".join(secrets.choice(string.ascii_uppercase + string.digits) for _ in range(6))
    return Pid("doi", PID_AUTHORITY(), PID_SHOULDER() + suffix)
