from tests.support.api import data, refusal
from tests.support.files import describe, replace_file


def compare(client, dataset, old, new):
    found = data(client.get(f"datasets/{dataset}/versions/{old}/compare/{new}"))
    return {name: part for name, part in found.items() if name not in ("oldVersion", "newVersion")}


def changes(part):
    return {change["fieldName"]: (change["oldValue"], change["newValue"]) for change in part["changed"]}


def test_changed_fields_and_terms_are_given_with_both_values(admin, dataset):
    admin.publish(dataset)
    admin.edit(dataset, {"license": "MIT", "fileAccessRequest": True}, title="New", subject=["Law", "Other"])
    found = compare(admin, dataset, "1.0", ":draft")
    [block] = found["metadataChanges"]
    assert (set(found), block["blockName"]) == ({"metadataChanges", "TermsOfAccess"}, "Citation Metadata")
    assert changes(block) == {
        "Title": ("Tide gauge readings", "New"),
        "Subject": ("Earth and Environmental Sciences", "Law; Other"),
    }
    assert changes(found["TermsOfAccess"]) == {"license": ("CC0 1.0", "MIT")}


def test_files_are_compared_end_to_end_across_versions(admin, guest, dataset):
    _, removed, replaced, renamed, reverted = (admin.add_file(dataset, name, name.encode()) for name in "abcde")
    admin.publish(dataset)
    between, passing = replace_file(admin, replaced, "c", b"between"), admin.add_file(dataset, "passing")
    describe(admin, renamed, label="f")
    describe(admin, reverted, description="For a while")
    admin.publish(dataset)
    last, added = replace_file(admin, between, "c", b"last"), admin.add_file(dataset, "g")
    data(admin.put(f"datasets/{dataset}/deleteFiles", json=[removed, passing]))
    describe(admin, renamed, restrict=True)
    describe(admin, reverted, description="")
    admin.publish(dataset)

    found = compare(guest, dataset, "1.0", "3.0")

    assert [[file["fileId"] for file in found[part]] for part in ("filesAdded", "filesRemoved")] == [[added], [removed]]
    assert [(one["oldFile"]["fileId"], one["newFile"]["fileId"]) for one in found["filesReplaced"]] == [
        (replaced, last)
    ]
    assert list(map(changes, found["fileChanges"])) == [{"fileName": ("d", "f"), "isRestricted": ("false", "true")}]
    assert compare(guest, dataset, "2.0", "2.0") == {}
    assert "older one first" in refusal(guest.get(f"datasets/{dataset}/versions/2.0/compare/1.0"), 400)


def test_a_comparison_shows_the_public_no_draft_and_no_hidden_address(admin, guest, dataset):
    admin.set_setting(":ExcludeEmailFromExport", "true")
    admin.publish(dataset)
    contact = {"datasetContactName": "Data desk", "datasetContactEmail": "new@example.org"}
    admin.edit(dataset, {"fileAccessRequest": True}, datasetContact=[contact])
    assert refusal(guest.get(f"datasets/{dataset}/versions/1.0/compare/:draft"), 401)
    admin.publish(dataset)
    assert compare(guest, dataset, "1.0", "2.0") == {}
    assert "new@example.org" in str(compare(admin, dataset, "1.0", "2.0"))
