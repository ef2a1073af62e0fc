import pytest

from apps.metadatablocks.builtin import builtin_blocks
from apps.metadatablocks.definitions import BlockDefinition, FieldType

BLOCKS = builtin_blocks()
FIELDS = {field.name: field for block in BLOCKS for field in block.fields}


def test_blocks_come_in_display_order() -> None:
    names = [block.name for block in BLOCKS]
    assert names == ["citation", "geospatial", "socialscience", "astrophysics", "biomedical", "journal"]


def test_citation_requires_title_author_contact_description_and_subject() -> None:
    required = [field for field in BLOCKS[0].fields if field.required]
    assert [field.name for field in required if not field.parent] == [
        "title",
        "author",
        "datasetContact",
        "dsDescription",
        "subject",
    ]
    assert [field.name for field in required if field.parent] == [
        "authorName",
        "datasetContactEmail",
        "dsDescriptionValue",
        "producerName",
    ]


def test_field_names_are_unique_across_blocks() -> None:
    assert len(FIELDS) == sum(len(block.fields) for block in BLOCKS)


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block.name)
def test_parents_are_exactly_the_compounds_of_the_same_block(block: BlockDefinition) -> None:
    parents = {field.parent for field in block.fields if field.parent}
    assert parents == {field.name for field in block.fields if field.type is FieldType.NONE}


def test_every_field_has_a_description() -> None:
    assert [name for name, field in FIELDS.items() if not field.description] == []


def test_display_formats_are_plain_text_around_the_value() -> None:
    formats = {field.display_format for field in FIELDS.values() if field.display_format}
    assert [pattern for pattern in formats if "#VALUE" not in pattern or "<" in pattern] == []


def test_terms_keep_their_display_order() -> None:
    subjects = [term.value for term in FIELDS["subject"].terms]
    assert (subjects[0], subjects[-1], len(subjects)) == ("Agricultural Sciences", "Other", 14)


@pytest.mark.parametrize(
    ("field", "value", "identifier", "alternates"),
    [
        ("authorIdentifierScheme", "ORCID", "", set()),
        ("studyAssayOrganism", "Bos taurus", "NCBITaxon_9913", set()),
        ("studyAssayPlatform", "210-MS GC Ion Trap (Varian)", "210_MS_GC", set()),
        ("country", "Albania", "", set()),
        ("country", "United States", "", {"USA", "United States of America"}),
        ("language", "English", "eng", {"en", "eng"}),
        ("language", "Māori", "mri", {"mi", "mao"}),
    ],
)
def test_vocabulary_has_term(field: str, value: str, identifier: str, alternates: set[str]) -> None:
    [term] = [term for term in FIELDS[field].terms if term.value == value]
    assert term.identifier == identifier
    assert alternates <= set(term.alternates)
