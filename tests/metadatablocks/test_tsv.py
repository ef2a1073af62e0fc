import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core import limits
from apps.core.errors import Invalid, TooLarge
from apps.metadatablocks.definitions import FieldDefinition, FieldType, Term
from apps.metadatablocks.tsv import read_block_file
from tests.support.block_files import block_tsv, cruise_tsv

CLEAN = cruise_tsv()


def fields_of(text):
    return {field.name: field for block in read_block_file(text).blocks for field in block.fields}


def errors_of(text):
    with pytest.raises(Invalid) as refusal:
        read_block_file(text)
    return refusal.value.problems[1:]


def saved_by_a_spreadsheet(text, **options):
    out = io.StringIO()
    csv.writer(out, dialect="excel-tab", **options).writerows(line.split("\t") for line in text.splitlines())
    return out.getvalue()


def test_cells_become_the_definition():
    fields = fields_of(CLEAN)
    assert list(fields) == ["vessel", "gear", "station", "station.depth", "station.day"]
    assert fields["gear"] == FieldDefinition(
        name="gear",
        title="gear",
        multiple=True,
        facetable=True,
        terms=(Term("Trawl", "G1", ("net",)), Term("Dredge"), Term("Épuisette")),
    )
    assert (fields["station.depth"].type, fields["station.depth"].parent) == (FieldType.FLOAT, "station")


SAME = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "short rows": "\n".join(line.rstrip("\t") for line in CLEAN.splitlines()),
    "trailing tabs": CLEAN.replace("\n", "\t\t\t\n"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n\t \t\n"),
    "stray spaces": CLEAN.replace("\t", " \t\u00a0"),
    "letter case": CLEAN.replace("TRUE", "True").replace("FALSE", "false").replace("\tfloat", "\tFLOAT"),
    "header case": CLEAN.replace("#datasetField\tname", "#DATASETFIELD\tName"),
    "decomposed accents": CLEAN.replace("É", "E\u0301"),
    "blank flags": CLEAN.replace("FALSE", ""),
    "spaces between headings": CLEAN.replace("name\tdataverseAlias\tdisplayName\tblockURI", "name  dataverseAlias"),
    "columns swapped": CLEAN.replace("Alias\tdisplayName", "Alias\tblockURI", 1)
    .replace("blockURI\tblockURI", "blockURI\tdisplayName")
    .replace("\tCruise Metadata\t", "\t\tCruise Metadata"),
    "quoted where needed": saved_by_a_spreadsheet(CLEAN),
    "all quoted": saved_by_a_spreadsheet(CLEAN, quoting=csv.QUOTE_ALL),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_other_ways_of_saving_give_the_same_block(text):
    file = read_block_file(text)
    assert (file.blocks, file.warnings) == (read_block_file(CLEAN).blocks, [])


@pytest.mark.parametrize(
    ("heading", "cell", "meant"),
    [
        ("description", '"one\ttwo\r\nthree ""3"""', 'one\ttwo\nthree "3"'),
        ("description", '"Redshift" or "Radio"', '"Redshift" or "Radio"'),
        ("description", '"never closed', '"never closed'),
        ("displayFormat", '<a href="#VALUE">#VALUE</a>', '<a href="#VALUE">#VALUE</a>'),
        ("displayFormat", '"#VALUE"', '"#VALUE"'),
        ("displayFormat", '"""#VALUE"""', '"#VALUE"'),
        ("displayFormat", '"#VALUE,"', "#VALUE,"),
    ],
)
def test_quotes_are_told_from_text(heading, cell, meant):
    field = fields_of(cruise_tsv({"vessel": {"description": "", heading: cell}}))["vessel"]
    assert field.description + field.display_format == meant


def test_display_order_sorts_fields_and_terms_and_keeps_children_with_their_parent():
    orders = {"vessel": 9, "station.depth": "1.0", "station.day": 0}
    fields = fields_of(cruise_tsv({n: {"displayOrder": o} for n, o in orders.items()}).replace("G1\t0", "G1\t7"))
    assert list(fields) == ["gear", "station", "station.day", "station.depth", "vessel"]
    assert [term.value for term in fields["gear"].terms] == ["Dredge", "Épuisette", "Trawl"]


def test_files_can_be_joined():
    file = read_block_file(CLEAN + "\ufeff" + block_tsv("port", {"portName": {}}))
    assert [(block.name, len(block.fields)) for block in file.blocks] == [("cruise", 5), ("port", 1)]


def test_block_uri_is_found_after_display_facet():
    text = CLEAN.replace("\tblockURI", "\tdisplayFacet\tblockURI").replace("Metadata\t", "Metadata\tSea\turn:x:sea")
    file = read_block_file(text)
    assert file.blocks[0].uri == "urn:x:sea"
    assert file.warnings == ["Line 2, column 5 (displayFacet): ignored, because facets here are fields, not blocks."]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN.replace("displayoncreate", "showabovefold"), "Line 3, column 13: the heading 'showabovefold' is read"),
        (CLEAN.replace("termURI", "notes"), "Line 3, column 17: the column 'notes' is ignored."),
        (cruise_tsv({"vessel": {"allowControlledVocabulary": True}}), "so it takes free text."),
        (cruise_tsv({"gear": {"terms": [("Net", "1"), ("Net", "2")]}}), "Line 11, column 3 (Value): 'Net' is already"),
    ],
)
def test_what_is_doubtful_is_a_warning(text, warning):
    [found] = read_block_file(text).warnings
    assert warning in found


ERRORS = {
    "Line 4, column 2 (name): 'a b' is not a name": cruise_tsv({"vessel": {"name": "a b"}}),
    "Line 4, column 2 (name): '12' is not a name": cruise_tsv({"vessel": {"name": "12"}}),
    "is longer than 200 characters": cruise_tsv({"vessel": {"name": "v" * 201}}),
    "Line 9, column 2 (name): 'vessel' is already defined on line 4": cruise_tsv({"x": {"name": "vessel"}}),
    "Line 4, column 3 (title): a value is required": cruise_tsv({"vessel": {"title": " "}}),
    "Line 4, column 3: remove the control character U+000B": cruise_tsv({"vessel": {"title": "a\vb"}}),
    "Line 4, column 3: a cell holds at most 10,000": cruise_tsv({"vessel": {"title": "a" * 10_001}}),
    "Line 4, column 6 (fieldType): 'txt' is not a field type": cruise_tsv({"vessel": {"fieldType": "txt"}}),
    "Line 4, column 6 (fieldType): none is for a compound": cruise_tsv({"vessel": {"fieldType": "none"}}),
    "Line 6, column 6 (fieldType): 'station.depth' has this field": cruise_tsv({"station": {"fieldType": "text"}}),
    "Line 6, column 6 (fieldType): a compound cannot have terms": cruise_tsv({"station": {"terms": ["A"]}}),
    "Line 4, column 7 (displayOrder): '-1' is not a whole": cruise_tsv({"vessel": {"displayOrder": -1}}),
    "Line 5, column 10 (allowControlledVocabulary)": cruise_tsv({"gear": {"allowControlledVocabulary": False}}),
    "Line 4, column 14 (required): 'maybe' is not TRUE": cruise_tsv({"vessel": {"required": "maybe"}}),
    "Line 4, column 15 (parent): 'fleet' is not a field": cruise_tsv({"vessel": {"parent": "fleet"}}),
    "Line 4, column 15 (parent): 'vessel' has a parent itself": cruise_tsv({"vessel": {"parent": "vessel"}}),
    "Line 4, column 16 (metadatablock_id): this file defines no": cruise_tsv({"vessel": {"metadatablock_id": "x"}}),
    "Line 4, column 17 (termURI): 'ship' is not a URI": cruise_tsv({"vessel": {"termURI": "ship"}}),
    "Line 4, column 18: 'more' is in a column with no heading": cruise_tsv({"vessel": {"termURI": "\tmore"}}),
    "Line 11, column 3 (Value): 'Net' is already a term": cruise_tsv({"gear": {"terms": ["Net", "Net"]}}),
    "Line 11, column 4 (identifier): '1' already": cruise_tsv({"gear": {"terms": [("Net", "1"), ("Pot", "1")]}}),
    "Line 13, column 2 (DatasetField): this file defines no field 'gears'": CLEAN + "\tgears\tPot\n",
    "Line 13, column 1: 'gear' is in the column for headers": CLEAN + "gear\tPot\n",
    "Line 13, column 1: '#terms' is not a header": CLEAN + "#terms\n\tgear\tPot\n",
    "Line 1, column 1: 'My block' is not a header": "My block\n" + CLEAN,
    "Line 1, column 1: the cells are not separated by tabs": CLEAN.replace("\t", ","),
    "Line 3, column 18: the heading title repeats": CLEAN.replace("termURI", "termURI\ttitle"),
    "Line 2, column 2 (name): no field has 'port'": block_tsv("port", {}),
    "Line 2, column 3 (dataverseAlias): every dataverse": block_tsv("citation", {"title": {}}, alias="lab"),
}


@pytest.mark.parametrize(("expected", "text"), ERRORS.items(), ids=range(len(ERRORS)))
def test_an_error_is_placed_by_line_and_column(expected, text):
    assert [expected in error for error in errors_of(text)].count(True) == 1, errors_of(text)


def test_all_errors_come_at_once_and_lines_count_the_breaks_in_cells():
    text = cruise_tsv({"vessel": {"description": '"a\nb"', "required": "?"}, "gear": {"title": "", "fieldType": "x"}})
    places = [error.split(":")[0] for error in errors_of(text)]
    assert places == ["Line 5, column 14 (required)", "Line 6, column 3 (title)", "Line 6, column 6 (fieldType)"]


def test_a_stray_quote_does_not_swallow_the_rows_up_to_the_next_one():
    [error] = errors_of(cruise_tsv({"vessel": {"description": '"Big'}, "gear": {"description": 'mesh of 2"'}}))[:1]
    assert error.startswith("Line 4, column 4: the quote that opens this cell closes only in a later row.")


def test_a_flood_of_errors_is_cut_short():
    errors = errors_of(cruise_tsv({"gear": {"terms": ["Net"] * (limits.PROBLEMS_REPORTED + 6)}}))
    assert (len(errors), errors[-1]) == (limits.PROBLEMS_REPORTED + 1, "There are 5 more.")


@pytest.mark.parametrize(("limit", "size"), [("BLOCK_FILE_ROWS", 12), ("BLOCK_FILE_FIELDS", 5)])
def test_a_file_may_reach_a_limit_and_not_pass_it(monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    assert len(fields_of(CLEAN)) == 5
    with pytest.raises(TooLarge, match=f"at most {size} "):
        read_block_file(cruise_tsv({"port": {}}))


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 9), st.text('\t\n"#a0 ', max_size=3)), max_size=4))
def test_a_damaged_file_is_refused_or_gives_sound_blocks(edits):
    text = CLEAN
    for start, length, inserted in edits:
        text = text[:start] + inserted + text[start + length :]
    try:
        fields = fields_of(text).values()
    except Invalid:
        return
    assert {f.parent for f in fields if f.parent} == {f.name for f in fields if f.type is FieldType.NONE}
    assert all(field.name and field.title and all(term.value for term in field.terms) for field in fields)
