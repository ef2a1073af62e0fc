"""The fields that a query can name, and how their values are spelt as tokens."""

import struct
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import lru_cache

from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.schema import Field, Schema

LONGEST_EXACT = 300


class Form(IntEnum):
    TEXT = auto()  # matched by its words
    WHOLE = auto()  # matched whole and to the letter, as a facet shows it
    KEYWORD = auto()  # matched whole, in any letter case
    NUMBER = auto()
    DATE = auto()
    MOMENT = auto()  # a date that the server took, to the microsecond


ORDERED = (Form.NUMBER, Form.DATE, Form.MOMENT)


@dataclass(frozen=True, slots=True)
class IndexField:
    name: str
    form: Form

    def whole(self, value: str) -> str:
        return f"w/{self.name}/{(value.casefold() if self.form is Form.KEYWORD else value)[:LONGEST_EXACT]}"

    def spelling(self, token: str) -> str:
        return _spelling_prefix(self.name) + token

    def stem(self, token: str) -> str:
        return f"{self.name}/{token}"

    def ordered(self, number: float | None) -> str:
        """Spelt so that the tokens sort as the numbers do. None gives the prefix that they share."""
        if number is None:
            return f"o/{self.name}/"
        (bits,) = struct.unpack(">Q", struct.pack(">d", number + 0.0))
        return f"o/{self.name}/{bits ^ (2**64 - 1 if bits >> 63 else 2**63):016x}"

    @property
    def present(self) -> str:
        return f"p/{self.name}"


@dataclass(frozen=True, slots=True)
class Reference(IndexField):
    """The index holds ids and a query gives names, so a rename needs no reindexing."""

    ids_by_name: Callable[[], Mapping[str, int]]  # names in lower case


@lru_cache(maxsize=5000)
def _spelling_prefix(name: str) -> str:
    """A fuzzy word's edits can fall on its prefix too. The checksum puts every other prefix out of their reach."""
    return f"s{zlib.crc32(f'/{name}'.encode()):08x}/{name}/"


ANY_TEXT = IndexField("", Form.TEXT)

# Dataverse's own index names, besides those of the metadata fields.
_NAMES = {
    Form.TEXT: "dvName dvAlias dvAffiliation dvDescription fileName fileDescription fileType parentName",
    Form.WHOLE: "fileTag",  # people make these up, and a facet shows Data and DATA apart
    Form.KEYWORD: (
        "dvObjectType publicationStatus dvCategory license identifier dsPersistentId persistentUrl parentId "
        "identifierOfDataverse subtreePaths fileContentType fileTypeGroupFacet fileAccess fileMd5 "
        "filePersistentId"
    ),
    Form.NUMBER: "entityId fileSizeInBytes",
    Form.DATE: "publicationDate dateSort",
}
BUILT_IN = {name: IndexField(name, form) for form, names in _NAMES.items() for name in names.split()}
ALIASES = {
    "name": ("title", "dvName", "fileName"),
    "description": ("dsDescriptionValue", "dvDescription", "fileDescription"),
    "dsPublicationDate": ("publicationDate",),
    "fileChecksumValue": ("fileMd5",),
}
FORMS = {FieldType.INT: Form.NUMBER, FieldType.FLOAT: Form.NUMBER, FieldType.DATE: Form.DATE}


@lru_cache(maxsize=2000)
def metadata_field(field: Field) -> IndexField:
    return IndexField(field.name, FORMS.get(field.definition.type, Form.TEXT))


def named_fields(schema: Schema, name: str) -> list[IndexField]:
    """The fields that a name in a query stands for. A compound stands for its children. None, if it is unknown."""
    if known := schema.fields.get(name):
        return [metadata_field(field) for field in known.children.values() or [known]]
    if name in BUILT_IN:
        return [BUILT_IN[name]]
    if name in ALIASES:
        return [field for other in ALIASES[name] for field in named_fields(schema, other)]
    base, _, suffix = name.rpartition("_")
    return [IndexField(base, Form.WHOLE)] if suffix in ("s", "ss") and base in schema.fields else []


@lru_cache(maxsize=5000)
def facet_column(name: str) -> str:
    return "".join(letter if letter.isascii() and letter.isalnum() else f"_{ord(letter):x}_" for letter in name)


# Tokens that only the server's own filters use. No query can spell them.
PUBLIC = "x/public"
CATALOG = "x/catalog"


def within(node_id: int) -> str:
    """On all that lies below that node."""
    return f"x/within/{node_id}"


def itself(node_id: int) -> str:
    return f"x/node/{node_id}"


def governed_by(node_id: int) -> str:
    """On what is unpublished, for each node whose assignments apply to it."""
    return f"x/governed/{node_id}"


def of_generation(generation: int) -> str:
    return f"x/generation/{generation}"
