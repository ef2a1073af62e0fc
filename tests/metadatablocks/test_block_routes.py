import pytest

from tests.support.api import data, refusal


def test_anyone_lists_the_blocks_and_gets_one_by_name_or_id(guest):
    listed = data(guest.get("metadatablocks"))
    names = ["citation", "geospatial", "socialscience", "astrophysics", "biomedical", "journal"]
    assert [(block["name"], "fields" in block) for block in listed] == [(name, False) for name in names]
    by_name = [data(guest.get(f"metadatablocks/{name}")) for name in names]
    assert by_name == [data(guest.get(f"metadatablocks/{block['id']}")) for block in listed]
    assert by_name == data(guest.get("metadatablocks?returnDatasetFieldTypes=true"))


def test_a_field_is_described_with_its_type_terms_and_children(guest):
    fields = data(guest.get("metadatablocks/citation"))["fields"]
    described = [
        (field["type"], field["typeClass"], field["multiple"], field["isRequired"])
        for field in (fields["productionDate"], fields["subject"], fields["author"])
    ]
    assert described == [
        ("DATE", "primitive", False, False),
        ("TEXT", "controlledVocabulary", True, True),
        ("NONE", "compound", True, True),
    ]
    assert "Law" in fields["subject"]["controlledVocabularyValues"]
    assert fields["author"]["childFields"]["authorName"]["displayName"] == "Author Name"


def test_the_list_narrows_to_what_a_new_dataset_needs(guest):
    [block] = data(guest.get("metadatablocks?returnDatasetFieldTypes=true&onlyDisplayedOnCreate=true"))
    assert ("title" in block["fields"], "series" in block["fields"]) == (True, False)


@pytest.mark.parametrize("reference", ["nothing", "999999", "9" * 30])
def test_an_unknown_block_is_not_found(guest, reference):
    assert reference in refusal(guest.get(f"metadatablocks/{reference}"), 404)
