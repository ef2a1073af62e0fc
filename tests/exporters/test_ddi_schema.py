"""Validation against the DDI Codebook 2.5 XSD, which is not distributed with this project."""

import os

import pytest
from hypothesis import HealthCheck, given, settings
from lxml import etree

from exporters.ddi import DDI, OAI_DDI
from exporters.plugin import Exporter
from exporters.records import VersionRecord
from tests.exporters.samples import draft_record, export, full_record, make_record
from tests.exporters.strategies import records


@pytest.fixture(scope="module")
def schema() -> etree.XMLSchema:
    path = os.environ.get("DATAVERSE_TEST_DDI_XSD")
    if not path:
        pytest.skip("Set DATAVERSE_TEST_DDI_XSD to the path of the DDI Codebook 2.5 XSD.")
    return etree.XMLSchema(etree.parse(path))


@pytest.mark.parametrize("exporter", [DDI, OAI_DDI], ids=["ddi", "oai_ddi"])
@pytest.mark.parametrize("record", [full_record(), make_record(), draft_record()], ids=["full", "title", "draft"])
def test_the_codebook_is_valid(schema: etree.XMLSchema, exporter: Exporter, record: VersionRecord) -> None:
    schema.assertValid(export(exporter, record))


@settings(derandomize=True, database=None, max_examples=50, deadline=None, suppress_health_check=list(HealthCheck))
@given(record=records)
def test_any_record_gives_a_valid_codebook(schema: etree.XMLSchema, record: VersionRecord) -> None:
    schema.assertValid(export(DDI, record))
