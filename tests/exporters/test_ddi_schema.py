"""Validation against the DDI Codebook 2.5 XSD, which is not distributed with this project."""

import pytest
from hypothesis import HealthCheck, given, settings
from lxml import etree

from exporters.ddi import DDI, OAI_DDI
from exporters.plugin import Exporter
from exporters.records import VersionRecord
from tests.exporters.samples import draft_record, export, full_record, make_record
from tests.exporters.strategies import records


@pytest.mark.parametrize("exporter", [DDI, OAI_DDI], ids=["ddi", "oai_ddi"])
@pytest.mark.parametrize("record", [full_record(), make_record(), draft_record()], ids=["full", "title", "draft"])
def test_the_codebook_is_valid(ddi_schema: etree.XMLSchema, exporter: Exporter, record: VersionRecord) -> None:
    ddi_schema.assertValid(export(exporter, record))


@settings(derandomize=True, database=None, max_examples=50, deadline=None, suppress_health_check=list(HealthCheck))
@given(record=records)
def test_any_record_gives_a_valid_codebook(ddi_schema: etree.XMLSchema, record: VersionRecord) -> None:
    ddi_schema.assertValid(export(DDI, record))
