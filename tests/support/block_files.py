"""Metadata block TSVs, built from short keyword arguments."""

from apps.metadatablocks.builtin import builtin_blocks
from apps.metadatablocks.differences import FIELD_HEADINGS

BLOCK_HEADER = "#metadataBlock\tname\tdataverseAlias\tdisplayName\tblockURI"
FIELD_HEADER = (
    "#datasetField\tname\ttitle\tdescription\twatermark\tfieldType\tdisplayOrder\tdisplayFormat\tadvancedSearchField\t"
    "allowControlledVocabulary\tallowmultiples\tfacetable\tdisplayoncreate\trequired\tparent\tmetadatablock_id\ttermURI"
)
TERM_HEADER = "#controlledVocabulary\tDatasetField\tValue\tidentifier\tdisplayOrder"
FLAGS = ("advancedSearchField", "allowmultiples", "facetable", "displayoncreate", "required")

# On lines 4 to 8, with the terms on lines 10 to 12. A term is a value, or a value, an identifier and alternates.
CRUISE = {
    "vessel": {"title": "Vessel", "description": "The ship's name, as in Pourquoi Pas? or Thalassa", "facetable": True},
    "gear": {"allowmultiples": True, "facetable": True, "terms": [("Trawl", "G1", "net"), "Dredge", "Épuisette"]},
    "station": {"fieldType": "none", "allowmultiples": True},
    "station.depth": {"fieldType": "float", "parent": "station", "displayFormat": '<b class="m">#VALUE</b>'},
    "station.day": {"fieldType": "date", "parent": "station"},
}


def block_tsv(name, fields, alias=""):
    """`fields` maps each name to its cells by heading, and to `terms`."""
    lines, terms = [BLOCK_HEADER, f"\t{name}\t{alias}\t{name.title()} Metadata\t", FIELD_HEADER], [TERM_HEADER]
    for order, (field, given) in enumerate(fields.items()):
        usual = {"name": field, "title": field, "fieldType": "text", "displayOrder": order, "metadatablock_id": name}
        cells = dict.fromkeys(FLAGS, False) | usual | {"allowControlledVocabulary": bool(given.get("terms"))} | given
        row = (cells.get(heading, "") for heading in FIELD_HEADER.split("\t"))
        lines.append("\t".join(str(cell).upper() if isinstance(cell, bool) else str(cell) for cell in row))
        for position, term in enumerate(given.get("terms", ())):
            value, identifier, *alternates = (term, "") if isinstance(term, str) else term
            terms.append("\t".join(["", field, value, identifier, str(position), *alternates]))
    return "\n".join([*lines, *terms, ""])


def changed(fields, changes):
    """A dict of cells changes or adds a field, and None drops it."""
    merged = {name: fields.get(name, {}) | (changes.get(name) or {}) for name in fields | changes}
    return {name: cells for name, cells in merged.items() if changes.get(name, {}) is not None}


def cruise_tsv(changes=None, alias=""):
    return block_tsv("cruise", changed(CRUISE, changes or {}), alias)


def builtin_tsv(name, changes=None):
    def cells(field):
        terms = [(term.value, term.identifier, *term.alternates) for term in field.terms]
        return {heading: getattr(field, attribute) for attribute, heading in FIELD_HEADINGS.items()} | {"terms": terms}

    [block] = [block for block in builtin_blocks() if block.name == name]
    return block_tsv(name, changed({field.name: cells(field) for field in block.fields}, changes or {}))


def load(api, tsv, **params):
    """Returns the response, whatever it is."""
    return api.post("admin/datasetfield/load", content=tsv, params=params)
