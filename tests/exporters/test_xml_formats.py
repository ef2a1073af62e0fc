"""What holds for all four XML formats."""

import pytest
from hypothesis import HealthCheck, given, settings

from exporters.ddi import DDI, OAI_DDI
from exporters.dublin_core import DCTERMS, OAI_DC
from exporters.plugin import Exporter
from exporters.records import VersionRecord
from tests.exporters.samples import draft_record, export, full_record, make_record, output
from tests.exporters.strategies import records

FORMATS = {"ddi": DDI, "oai_ddi": OAI_DDI, "dcterms": DCTERMS, "oai_dc": OAI_DC}
each_format = pytest.mark.parametrize("exporter", FORMATS.values(), ids=list(FORMATS))


def test_the_oai_formats_are_for_harvesters_and_the_others_for_people() -> None:
    assert [name for name, exporter in FORMATS.items() if exporter.harvestable] == ["oai_ddi", "oai_dc"]
    assert [name for name, exporter in FORMATS.items() if exporter.visible] == ["ddi", "dcterms"]


@each_format
def test_only_harvestable_formats_lack_the_xml_declaration(exporter: Exporter) -> None:
    assert output(exporter, full_record()).startswith(b"<?xml") != exporter.harvestable


@each_format
def test_a_control_character_in_the_title_is_dropped(exporter: Exporter) -> None:
    assert "Tides <&> 🌊" in export(exporter, make_record({"title": "Tides <&> 🌊\x03"})).itertext()


@each_format
def test_an_empty_draft_exports(exporter: Exporter) -> None:
    assert b"None" not in output(exporter, draft_record())


@settings(derandomize=True, database=None, max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(records)
def test_any_record_is_well_formed(record: VersionRecord) -> None:
    for exporter in FORMATS.values():
        export(exporter, record)
