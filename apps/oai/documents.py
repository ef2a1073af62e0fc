"""Writes a response. Its elements are made without a namespace, and take the root's."""

import logging
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain
from urllib.parse import quote

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.utils import timezone
from lxml import etree

from apps.core.packed import PackedList
from apps.harvesting.repositories import ListedSet, Record
from apps.oai.arguments import Arguments
from apps.oai.formats import Format
from apps.search.analysis import without_markup
from exporters.xmlwriter import DECLARATION, Document, clean

OAI = "http://www.openarchives.org/OAI/2.0/"
ROOT = (
    f'<OAI-PMH xmlns="{OAI}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    f'xsi:schemaLocation="{OAI} {OAI}OAI-PMH.xsd">'
).encode()
DUBLIN_CORE = {"oai_dc": f"{OAI}oai_dc/", "dc": "http://purl.org/dc/elements/1.1/"}
URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?!//)([\w.~:/();,@!$&'*+=-]|%[0-9A-Fa-f]{2})+", re.ASCII)
PIECES_PACKED = 4

logger = logging.getLogger(__name__)


def base_url() -> str:
    return f"{settings.SITE_URL}/oai"


def datestamp(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def element(tag: str, /, *content: str | etree._Element, **attributes: str) -> etree._Element:
    made = etree.Element(tag, {name: clean(value) for name, value in attributes.items()})
    for part in content:
        if isinstance(part, str):
            made.text = clean(part)
        else:
            made.append(part)
    return made


def header(record: Record) -> etree._Element:
    return element(
        "header",
        element("identifier", quote(record.pid, safe=":/();,@!$&'*+=")),
        element("datestamp", datestamp(record.stamped_at)),
        *(element("setSpec", spec) for spec in record.specs),
        **{} if record.dataset else {"status": "deleted"},
    )


def set_element(listed: ListedSet) -> etree._Element:
    made = element("set", element("setSpec", listed.spec), element("setName", listed.name))
    if text := clean(without_markup(listed.description)):
        described = Document("oai_dc:dc", namespaces=DUBLIN_CORE, schema=f"{OAI}oai_dc.xsd")
        described.add("dc:description", text)
        made.append(element("setDescription", etree.fromstring(described.finish())))
    return made


class Answer:
    """What follows the request's echo. It is whole before any of it is sent, so a failure cannot cut a page short.

    It waits in memory, compressed, since a harvest must go on when the disk is full.
    """

    def __init__(self) -> None:
        self.at = timezone.now()
        self.size = 0
        self._parts: list[tuple[int, PackedList[bytes]]] = []  # each with the size that the answer had before it

    def add(self, *elements: etree._Element) -> None:
        self._add_part(map(_serialized, elements))

    def add_record(self, record: Record, wanted: Format) -> bool:
        """False, with nothing added, if its exporter fails."""
        try:
            metadata = wanted.metadata(record.dataset) if record.dataset else ()
            self._add_part(chain([b"<record>", _serialized(header(record))], metadata, [b"</record>"]))
        except (OperationalError, InterfaceError, OSError):
            raise  # no fault of the record's: the harvester must ask for this page again
        except Exception:
            logger.exception("%s cannot be exported as %s, and is left out of harvests.", record.pid, wanted.prefix)
            return False
        return True

    def cut(self, size: int) -> None:
        """Drop what was added since the answer had this size."""
        while self._parts and self._parts[-1][0] >= size:
            self.size = self._parts.pop()[0]

    def _add_part(self, pieces: Iterable[bytes]) -> None:
        part, size = PackedList[bytes](batch_size=PIECES_PACKED), self.size
        for piece in pieces:
            part.append(piece)
            size += len(piece)
        self._parts.append((self.size, part))
        self.size = size

    def pieces(self, echoed: Arguments, within: str = "") -> Iterator[bytes]:
        """`within` is the verb, and is empty for errors."""
        shown = {name: value for name, value in echoed.items() if name != "identifier" or URI.fullmatch(value)}
        opening = element("responseDate", datestamp(self.at)), element("request", base_url(), **shown)
        yield DECLARATION + ROOT + b"".join(map(etree.tostring, opening))
        yield f"<{within}>".encode() if within else b""
        for _, part in self._parts:
            yield from part
        yield (f"</{within}>".encode() if within else b"") + b"</OAI-PMH>"


def _serialized(made: etree._Element) -> bytes:
    return etree.tostring(made, encoding="unicode").encode()
