"""The interface that an exporter implements, and how exporters are found."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points

from exporters.records import VersionRecord

ENTRY_POINT_GROUP = "dataverse_py.exporters"

logger = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Exporter:
    """One export format. Its name is that of the entry point which refers to it.

    `render` must depend on the record alone, because its output is cached. It returns bytes, or yields them in
    pieces so that a version with many files is never held whole.
    """

    display_name: str
    media_type: str
    render: Callable[[VersionRecord], bytes | Iterable[bytes]]
    harvestable: bool = False
    visible: bool = True
    names_owners: bool = False  # asks for `record.owners`, at the price of a query even when the output is cached
    samples_files: bool = False  # `record.files` then holds only the first, and `record.file_groups` counts them all
    xml_namespace: str = ""
    xml_schema_location: str = ""
    xml_schema_version: str = ""

    def pieces(self, record: VersionRecord) -> Iterator[bytes]:
        output = self.render(record)
        return iter([output] if isinstance(output, bytes) else output)


@cache
def installed_exporters() -> Mapping[str, Exporter]:
    """Every exporter by name. A broken plugin is logged and left out, so that it cannot take the others down."""
    found = {}
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name):
        try:
            exporter = entry.load()
        except Exception:
            logger.exception("The exporter %r (%s) could not be loaded.", entry.name, entry.value)
            continue
        if isinstance(exporter, Exporter):
            found[entry.name] = exporter
        else:
            logger.error("The exporter %r (%s) is not an exporters.plugin.Exporter.", entry.name, entry.value)
    return found
