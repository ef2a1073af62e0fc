"""The fields that the engine needs, as the Schema API takes them."""

from typing import Any

from apps.search.engines.interface import Sort
from apps.search.engines.solr_client import SolrClient
from apps.search.queries import Column

FACET_PREFIX = "dataverse_facet_"

# Every property is spelt out, because the defaults differ between versions of Solr's schema.
_MATCHED = {"indexed": True, "stored": False, "docValues": False, "multiValued": False}
_SORTED = {"indexed": False, "stored": False, "docValues": True, "multiValued": False}
_TYPES: list[dict[str, Any]] = [
    {"name": "dataverse_number", "class": "solr.LongPointField"},
    {"name": "dataverse_value", "class": "solr.StrField"},
    {
        "name": "dataverse_tokens",
        "class": "solr.TextField",
        # Solr's whitespace tokenizer would also cut at other spaces, and after 255 characters.
        "analyzer": {"tokenizer": {"class": "solr.PatternTokenizerFactory", "pattern": " "}},
    },
]
_FIELDS: list[dict[str, Any]] = [
    *({"name": name, "type": "dataverse_number", **_SORTED} for name in (Sort.NUMBER, Sort.DATE, Sort.MODIFIED)),
    {"name": Sort.NAME, "type": "dataverse_value", **_SORTED},
    *({"name": name, "type": "dataverse_tokens", **_MATCHED} for name in Column if name is not Column.EXACT),
    {"name": Column.EXACT, "type": "dataverse_value", **_MATCHED, "multiValued": True},
]
_FACETS = [{"name": f"{FACET_PREFIX}*", "type": "dataverse_value", **_MATCHED, "docValues": True, "multiValued": True}]
# The word in the API's commands, the key in its listing, and our definitions.
_SECTIONS: list[tuple[str, str, list[dict[str, Any]]]] = [
    ("field-type", "fieldTypes", _TYPES),
    ("field", "fields", _FIELDS),
    ("dynamic-field", "dynamicFields", _FACETS),
]


def schema_commands(client: SolrClient) -> dict[str, list[dict[str, Any]]]:
    """The commands that would give Solr our schema. There are none when it has it."""
    schema = client.get("schema?wt=json")["schema"]
    commands: dict[str, list[dict[str, Any]]] = {}
    for kind, key, wanted in _SECTIONS:
        present = {definition["name"]: definition for definition in schema.get(key, [])}
        for definition in wanted:
            if present.get(definition["name"]) != definition:
                verb = "replace" if definition["name"] in present else "add"
                commands.setdefault(f"{verb}-{kind}", []).append(definition)
    return commands
