"""The `codeBook` element: its sections in order, given out in pieces."""

from collections.abc import Iterator

from exporters.ddi.citation import write_document_description
from exporters.ddi.files import write_other_material
from exporters.ddi.study import write_study_description
from exporters.ddi.variables import table_pieces
from exporters.records import VersionRecord
from exporters.xmlwriter import Document

NAMESPACE = "ddi:codebook:2_5"
SCHEMA_LOCATION = "https://ddialliance.org/Specification/DDI-Codebook/2.5/XMLSchema/codebook.xsd"
VERSION = "2.5"

FILES_PER_PIECE = 200


def render_codebook(record: VersionRecord, *, declaration: bool, variables: bool) -> Iterator[bytes]:
    codebook = Document(
        "codeBook",
        namespaces={"": NAMESPACE, "dc": "http://purl.org/dc/elements/1.1/"},
        schema=SCHEMA_LOCATION,
        declaration=declaration,
        attributes={"version": VERSION},
    )
    write_document_description(codebook, record)
    write_study_description(codebook, record)
    tables = list(record.tables) if variables else []
    yield from table_pieces(codebook, tables)
    described = {table.file_id for table in tables}
    for count, file in enumerate((file for file in record.files if file.id not in described), start=1):
        write_other_material(codebook, file)
        if count % FILES_PER_PIECE == 0:
            yield codebook.flush()
    yield codebook.finish()
