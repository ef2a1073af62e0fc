"""Croissant 1.0, with which machine-learning tools find a dataset's files and load its tables."""

import re
from collections.abc import Iterator
from posixpath import join
from typing import Any

from exporters.citations.bibtex import render_bibtex
from exporters.citations.reference import bare_reference
from exporters.dataverse_json import Json, filled
from exporters.pieces import json_pieces
from exporters.plugin import Exporter
from exporters.records import FileRecord, TableRecord, VariableRecord, VersionRecord
from exporters.schema_org import describe
from exporters.study import conditions_of_access
from exporters.text import iri
from exporters.xmlwriter import clean

_TERMS = (
    "citeAs column equivalentProperty extract field fileObject fileProperty fileSet format includes isLiveDataset "
    "jsonPath key md5 parentField path recordSet references regex repeated replace samplingRate separator source "
    "subField transform"
)
# Written out, as the format asks, so that no reader has to fetch it.
CONTEXT = {
    "@language": "en",
    "@vocab": "https://schema.org/",
    "sc": "https://schema.org/",
    "cr": "http://mlcommons.org/croissant/",
    "rai": "http://mlcommons.org/croissant/RAI/",
    "dct": "http://purl.org/dc/terms/",
    "conformsTo": "dct:conformsTo",
    "data": {"@id": "cr:data", "@type": "@json"},
    "examples": {"@id": "cr:examples", "@type": "@json"},
    "dataType": {"@id": "cr:dataType", "@type": "@vocab"},
    **{term: f"cr:{term}" for term in _TERMS.split()},
}


def _render(record: VersionRecord) -> Iterator[bytes]:
    described = {name: _anonymous(value) for name, value in describe(record).items() if name != "author"}
    whole = {
        "@context": CONTEXT,
        "@type": "sc:Dataset",
        "conformsTo": "http://mlcommons.org/croissant/1.0",
        **described,
        "url": record.dataset.pid_url,
        "version": None if record.major is None else f"{record.number}.0",
        "citeAs": render_bibtex(bare_reference(record)).decode(),
        # Only a live dataset may have files without a checksum, and what a link leads to can indeed change.
        "isLiveDataset": any(group.is_link for group in record.file_groups) or None,
        "distribution": map(_file_object, record.files),
        "recordSet": map(_record_set, record.tables),
    }
    return json_pieces(filled(whole))


def _anonymous(value: Any) -> Any:
    """Without the ids that depositors gave: loaders merge nodes that share one, and follow them in circles."""
    if isinstance(value, list):
        return list(map(_anonymous, value))
    return {name: item for name, item in value.items() if name != "@id"} if isinstance(value, dict) else value


def _file_object(file: FileRecord) -> Json:
    stored = {} if file.is_link else {"contentSize": f"{file.size} B", "md5": file.md5}
    return filled(
        {
            "@type": "cr:FileObject",
            "@id": f"file-{file.id}",
            "name": clean(join(file.directory, file.label)),
            "description": clean(file.description),
            "encodingFormat": clean(file.content_type.partition(";")[0]),
            "contentUrl": iri(file.download_url),
            "conditionsOfAccess": conditions_of_access(file),
            **stored,
        }
    )


def _record_set(table: TableRecord) -> Json:
    return filled(
        {
            "@type": "cr:RecordSet",
            "@id": f"table-{table.file_id}",
            "name": clean(join(table.directory, table.label)),
            "description": clean(table.description),
            "field": _fields(table),
        }
    )


def _fields(table: TableRecord) -> Iterator[Json]:
    """Loaders name a column by its field's id, so that keeps the variable's name as far as an id can."""
    taken: set[str] = set()
    for number, variable in table.variables:
        name = re.sub(r"[^\w-]", "_", variable.name)
        while not name or name in taken:
            name += f"_{number}"
        taken.add(name)
        yield filled(
            {
                "@type": "cr:Field",
                "@id": f"table-{table.file_id}/{name}",
                "name": variable.name,
                "description": clean(variable.label),
                "dataType": _data_type(variable),
                "source": {"fileObject": {"@id": f"file-{table.file_id}"}, "extract": {"column": variable.name}},
            }
        )


def _data_type(variable: VariableRecord) -> str:
    if not variable.numeric:
        return "sc:Date" if variable.format_name == "date" else "sc:Text"
    return "sc:Float" if variable.continuous else "sc:Integer"


CROISSANT = Exporter(display_name="Croissant", media_type="application/json", render=_render)
