"""The metadata formats, which are the harvestable exporters, and how an export sits inside a record."""

import re
from codecs import iterdecode
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from django.conf import settings

from apps.core.errors import quoted
from apps.datasets.exports import export_version
from apps.datasets.models import Dataset
from apps.oai.arguments import WORD, Code, ProtocolError
from exporters.plugin import Exporter, installed_exporters
from exporters.xmlwriter import clean

PROLOGUE = re.compile(rb"\A(\xef\xbb\xbf)?(<\?xml\s[^>]*\?>)?")

# A record holds XML only, so another kind of export is the text of this element.
TEXT_NAMESPACE = "urn:dataverse-py:oai:export"
TEXT_SCHEMA = f"""<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{TEXT_NAMESPACE}">
  <element name="export">
    <complexType>
      <simpleContent>
        <extension base="string"><attribute name="mediaType" type="string" use="required"/></extension>
      </simpleContent>
    </complexType>
  </element>
</schema>
"""


@dataclass(frozen=True)
class Format:
    prefix: str
    exporter: Exporter

    @property
    def namespace(self) -> str:
        return self.exporter.xml_namespace or TEXT_NAMESPACE

    @property
    def schema(self) -> str:
        """An exporter may give the namespace before it, as xsi:schemaLocation does."""
        if self.exporter.xml_namespace:
            return self.exporter.xml_schema_location.rpartition(" ")[2]
        return f"{settings.SITE_URL}/oai/export.xsd"

    def metadata(self, dataset: Dataset) -> Iterator[bytes]:
        """The element, in pieces. It raises, perhaps midway, unless they are well-formed."""
        assert dataset.released
        content = export_version(dataset, dataset.released, self.prefix).content
        pieces = iter([content]) if isinstance(content, bytes) else content
        if self.exporter.xml_namespace:
            pieces = chain([PROLOGUE.sub(b"", next(pieces, b""))], pieces)
        else:
            pieces = self._as_text(pieces)
        parser = expat.ParserCreate("UTF-8", " ")
        parser.StartDoctypeDeclHandler = _refuse_doctype
        yield b"<metadata>"
        for piece in pieces:
            parser.Parse(piece, False)
            yield piece
        parser.Parse(b"", True)
        yield b"</metadata>"

    def _as_text(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        yield f'<export xmlns="{TEXT_NAMESPACE}" mediaType={quoteattr(self.exporter.media_type)}>'.encode()
        for text in iterdecode(pieces, "utf-8"):
            yield escape(clean(f"|{text}|")[1:-1]).encode()
        yield b"</export>"


def all_formats() -> dict[str, Format]:
    exporters = installed_exporters().items()
    return {name: Format(name, one) for name, one in exporters if one.harvestable and re.fullmatch(WORD, name)}


def find_format(prefix: str) -> Format:
    formats = all_formats()
    if prefix not in formats:
        raise ProtocolError(Code.BAD_FORMAT, f"There is no format {quoted(prefix)}. Use {', '.join(formats)}.")
    return formats[prefix]


def _refuse_doctype(*_: object) -> None:
    raise ValueError("An export with a DOCTYPE cannot be part of another document.")
