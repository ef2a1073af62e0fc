"""The DataCite Metadata Schema 4.5: `Datacite` as a DOI is registered with it, and `oai_datacite` for OpenAIRE."""

from dataclasses import replace
from functools import partial

from exporters.datacite.resource import NAMESPACE, SCHEMA_LOCATION, render_resource
from exporters.plugin import Exporter

DATACITE = Exporter(
    display_name="DataCite",
    media_type="application/xml",
    render=partial(render_resource, declaration=True, usual_relation="IsSupplementTo"),
    harvestable=True,
    xml_namespace=NAMESPACE,
    xml_schema_location=SCHEMA_LOCATION,
    xml_schema_version="4.5",
)

# The two differ as Dataverse's do in what they assume of a publication whose relation is not given.
OAI_DATACITE = replace(
    DATACITE, display_name="OpenAIRE", render=partial(render_resource, declaration=False, usual_relation="IsCitedBy")
)
