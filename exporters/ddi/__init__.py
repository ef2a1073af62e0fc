"""DDI Codebook 2.5. The schema fixes the order of elements, so the order of statements in this package matters."""

from dataclasses import replace
from functools import partial

from exporters.ddi.codebook import NAMESPACE, SCHEMA_LOCATION, VERSION, render_codebook
from exporters.plugin import Exporter

DDI = Exporter(
    display_name="DDI Codebook v2",
    media_type="application/xml",
    render=partial(render_codebook, declaration=True, variables=True),
    xml_namespace=NAMESPACE,
    xml_schema_location=SCHEMA_LOCATION,
    xml_schema_version=VERSION,
)

# OAI-PMH embeds the record in its own document, where a second XML declaration would be an error.
# Variables would make a page of records huge.
OAI_DDI = replace(
    DDI, render=partial(render_codebook, declaration=False, variables=False), harvestable=True, visible=False
)
