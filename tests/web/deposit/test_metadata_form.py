import pytest

from apps.core import limits
from apps.metadatablocks.builtin import BLOCK_NAMES
from apps.metadatablocks.repositories import current_schema
from tests.support.api import data
from tests.support.bodies import REQUIRED, field, values_of
from tests.support.ckan import Ckan
from tests.support.visitors import Visitor, words
from tests.web.deposit.forms import Form, lands

LEAST = {"title": "Pier levels", "dsDescription/0/dsDescriptionValue": "Hourly.\r\nIn metres.", "subject": ["Physics"]}


def created(form, changes):
    return int(lands(form.send(LEAST | changes)).split("/")[2])


def change(api, dataset, **values):
    body = {"fields": [field(name, value) for name, value in values.items()]}
    data(api.put(f"datasets/{dataset}/editMetadata?replace=true", json=body))


def test_a_new_dataset_starts_from_its_depositor_and_the_default_licence(author, depositor, lab):
    version = depositor.version(created(Form(author, f"/deposit/{lab}"), {}))
    values, name = values_of(version), depositor.identifier[1:]
    assert values["author"] == [{"authorName": f"{name}, Test"}]
    assert values["datasetContact"][0]["datasetContactEmail"] == f"{name}@example.org"
    assert values["dsDescription"] == [{"dsDescriptionValue": "Hourly.\nIn metres."}]
    assert (version["license"]["name"], version["fileAccessRequest"]) == ("CC0 1.0", True)


def test_the_form_has_every_field_of_the_dataverses_blocks_and_no_other(admin, author, lab):
    def shown():
        return {name.rpartition("/")[2] for name in Form(author, f"/deposit/{lab}").element.xpath(".//@name")}

    assert "country" not in shown()
    data(admin.post(f"dataverses/{lab}/metadatablocks", json=BLOCK_NAMES))
    assert shown() >= set(current_schema().fields)


def test_each_problem_is_beside_its_input_and_what_was_typed_is_kept(admin, author, lab):
    data(admin.post(f"dataverses/{lab}/metadatablocks", json=["geospatial"]))
    typed = {
        "author": ["", "", ""],  # the second stays blank
        "author/2/authorAffiliation": ["Coast Institute"],
        "datasetContact/0/datasetContactEmail": ["desk"],
        "language": ["English", "", "Elvish"],
        "productionDate": ["last spring"],
        "geographicBoundingBox/0/westLongitude": ["200"],
        "notesText": ["\r\nCalm."],
        ":license": ["Custom terms"],
    }
    form = Form(author, f"/deposit/{lab}").again(typed)

    assert form.problems == {
        "title/0": "Title is required.",
        "author/2/authorName/0": "Author Name is required.",
        "datasetContact/0/datasetContactEmail/0": "'desk' is not a valid email address.",
        "dsDescription/0/dsDescriptionValue/0": "Description Text is required.",
        "subject": "Subject is required.",
        "language/2": "'Elvish' is not one of the choices for Language.",
        "productionDate/0": "'last spring' is not a valid date: use YYYY, YYYY-MM or YYYY-MM-DD.",
        "geographicBoundingBox/0/westLongitude/0": "'200' is not a number of degrees from -180 to 180.",
        ":termsOfUse/0": "Write the custom terms here, or choose a licence.",
    }
    assert {name: form.values[name] for name in typed} == typed
    assert form.page.xpath("//*[@role='alert']//a/@href") == [f"#{anchor}" for anchor in form.problems]
    assert not form.page.xpath("//details[not(@open)]//*[@aria-invalid]")
    assert data(admin.get(f"dataverses/{lab}/contents")) == []


def test_entries_are_added_and_removed_without_saving(author, depositor, draft):
    form = Form(author, f"/edit/{draft}").again({":add": "author", "title": "Typed"}, 200)
    assert form.page.xpath("//*[@autofocus]/@id") == ["author/1/authorName/0"]
    form.again({"author/1/authorName": "Pier Office", ":add": "alternativeTitle", "alternativeTitle": "One"}, 200)
    form.again({"alternativeTitle": ["One", "Two"], ":remove": "author/0"}, 200)
    assert values_of(depositor.version(draft)) == REQUIRED

    lands(form.send())
    wanted = {"title": "Typed", "author": [{"authorName": "Pier Office"}], "alternativeTitle": ["One", "Two"]}
    assert values_of(depositor.version(draft)) == REQUIRED | wanted


def test_a_long_vocabulary_is_listed_once_and_takes_a_code(author, depositor, draft):
    form = Form(author, f"/edit/{draft}").again({"language": ["de", "french"], ":add": "language"}, 200)
    assert len(form.page.xpath("//option[@value='French']")) == 1
    lands(form.send())
    assert values_of(depositor.version(draft))["language"] == ["German", "French"]


def test_saving_keeps_to_the_letter_what_other_doors_wrote(author, depositor, draft):
    odd = {
        "subtitle": "Two\nlines ",
        "notesText": "\nWindows\r\nlines\x03",
        "subject": ["Physics", "Chemistry"],
        "otherReferences": ["One\r\nTwo", "Three"],
        "geographicUnit": ["Pier"],  # of a block that the dataverse does not use
    }
    beside = {"versionNote": "Checked", "termsOfAccess": "Ask\r\nfirst", "fileAccessRequest": False}
    before = depositor.edit(draft, beside | {"license": "CC BY 4.0", "disclaimer": "As is"}, **odd)

    lands(Form(author, f"/edit/{draft}").send(title="New", otherReferences=["One\r\nTwo", "Four"]))

    after = depositor.version(draft)
    assert values_of(after) == values_of(before) | {"title": "New", "otherReferences": ["One\r\nTwo", "Four"]}
    assert all(after[name] == before[name] for name in (*beside, "license", "disclaimer"))


def test_a_value_that_is_no_longer_offered_stays_with_its_dataset(admin, author, depositor, draft):
    before = depositor.edit(draft, {"license": "CC BY 4.0"}, subject=["N/A"])
    (license,) = (one for one in data(admin.get("licenses")) if one["name"] == "CC BY 4.0")
    data(admin.put(f"licenses/{license['id']}/:active/false"))
    lands(Form(author, f"/edit/{draft}").send(title="New"))
    after = depositor.version(draft)
    assert (values_of(after)["subject"], after["license"]) == (["N/A"], before["license"])


def test_saving_keeps_a_packages_extras(admin, lab):
    extras = [{"key": "pier", "value": "north"}]
    package = Ckan(admin).new_package(lab, private=True, extras=extras)
    (dataset,) = data(admin.get(f"dataverses/{lab}/contents"))
    lands(Form(Visitor(admin), f"/edit/{dataset['id']}").send(title="New"))
    shown = Ckan(admin).package_show(id=package["id"])
    assert shown["title"] == "New"
    assert extras[0] in shown["extras"]


def test_saving_nothing_opens_no_draft(admin, author, depositor, draft):
    depositor.edit(draft, notesText="a\r\nb", subject=["Physics", "Chemistry"])
    admin.publish(draft)
    assert lands(Form(author, f"/edit/{draft}").send()).endswith("version=1.0")
    assert depositor.version(draft)["versionState"] == "RELEASED"


def test_a_change_made_meanwhile_to_another_field_stays(author, depositor, draft):
    form = Form(author, f"/edit/{draft}")
    change(depositor, draft, notesText="Theirs", subject=["Law"])
    lands(form.send(title="Mine"))
    assert values_of(depositor.version(draft)) == REQUIRED | {
        "title": "Mine",
        "notesText": "Theirs",
        "subject": ["Law"],
    }


def test_a_lost_update_is_refused_until_it_has_been_seen(author, depositor, draft):
    form = Form(author, f"/edit/{draft}")
    change(depositor, draft, title="Theirs")
    form.again({"title": "Mine", ":add": "author"}, 200).again(notesText="Calm")

    assert "It is now 'Theirs'" in form.problems["title/0"]
    assert values_of(depositor.version(draft)) == REQUIRED | {"title": "Theirs"}
    lands(form.send())
    assert values_of(depositor.version(draft)) == REQUIRED | {"title": "Mine", "notesText": "Calm"}


def test_custom_terms_and_a_licence_take_each_others_place(author, depositor, draft):
    custom = {":license": "Custom terms", ":termsOfUse": "Ask first.", ":fileAccessRequest": "No"}
    lands(Form(author, f"/edit/{draft}").send(custom))
    version = depositor.version(draft)
    assert (version.get("license"), version["termsOfUse"], version["fileAccessRequest"]) == (None, "Ask first.", False)

    assert list(Form(author, f"/edit/{draft}").again({":license": "Made up"}).problems) == [":license/0"]
    lands(Form(author, f"/edit/{draft}").send({":license": "CC BY 4.0"}))
    version = depositor.version(draft)
    assert (version["license"]["name"], version.get("termsOfUse")) == ("CC BY 4.0", None)


def test_a_long_list_of_authors_is_edited_and_a_longer_one_kept(author, depositor, draft, monkeypatch):
    authors = [{"authorName": f"Group {number}"} for number in range(300)]
    depositor.edit(draft, author=authors)
    lands(Form(author, f"/edit/{draft}").send({"author/299/authorName": "Last group"}))

    monkeypatch.setattr(limits, "FORM_VALUES", 1000)
    form = Form(author, f"/edit/{draft}")
    assert "Author has too many values for a form" in words(form.page)
    lands(form.send(title="New"))
    assert values_of(depositor.version(draft))["author"] == [*authors[:299], {"authorName": "Last group"}]
    assert [form.send(keyword=[""] * count).status_code for count in (500, 5000)] == [413, 413]


@pytest.mark.parametrize(
    "bad",
    [
        {"title": "a\0b"},
        {":add": "title"},
        {":add": "nothing"},
        {":remove": "author/x"},
        {":remove": f"author/{'9' * 30}"},
        {":license": ""},
        {":fileAccessRequest": "Perhaps"},
        {"subject": ["Alchemy"]},
    ],
    ids=str,
)
def test_a_form_that_no_page_would_send_is_refused(author, depositor, draft, bad):
    assert Form(author, f"/edit/{draft}").send({"notesText": "Calm"} | bad).status_code == 400
    assert values_of(depositor.version(draft)) == REQUIRED


def test_a_draft_locked_meanwhile_refuses_the_form_and_keeps_it(author, depositor, draft):
    form = Form(author, f"/edit/{draft}")
    data(depositor.post(f"datasets/{draft}/submitForReview"))
    assert "In Review" in form.again(status=403, title="Late").alert
    assert form.values["title"] == ["Late"]
    assert not author.read(f"/edit/{draft}").xpath("//main//form")


def test_a_creator_who_gets_no_role_is_told_where_the_draft_went(admin, author, lab):
    data(admin.put(f"dataverses/{lab}/defaultContributorRole/none"))
    assert lands(Form(author, f"/deposit/{lab}").send(LEAST)) == "/mydata"
    shown = words(author.read("/mydata"))
    assert "with the curators" in shown
    assert LEAST["title"] not in shown
