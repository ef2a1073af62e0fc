from tests.support.api import data, refusal
from tests.support.visitors import texts, words
from tests.web.deposit.forms import Form, lands


def offered(visitor, dataset):
    return texts(visitor.read(f"/edit/{dataset}/files").get_element_by_id("workspace"), "actions", "/a")


def test_a_draft_goes_to_review_and_back_and_is_published(author, curator, guest, draft):
    assert offered(author, draft) == ["Delete draft", "Submit for review"]
    submit = Form(author, f"/edit/{draft}/submit")
    lands(submit.send())
    assert "already in review" in submit.again(status=403).alert
    assert (offered(author, draft), offered(curator, draft)) == ([], ["Delete draft", "Return to author", "Publish"])

    back = Form(curator, f"/edit/{draft}/return")
    assert list(back.again(reason=" ").problems) == ["id_reason"]
    lands(back.send(reason="Name the piers."))
    assert "Name the piers." in words(author.read(f"/edit/{draft}/files"))

    lands(Form(curator, f"/edit/{draft}/publish").send())
    assert guest.version(draft)["versionNumber"] == 1
    assert offered(curator, draft) == []


def test_the_datasets_page_offers_what_its_reader_can_do(admin, author, curator, visitor, draft):
    def buttons(reader, **query):
        page = reader.read("/dataset.xhtml", persistentId=admin.pid(draft), **query)
        return [words(link) for link in page.xpath("//a[starts-with(@href, '/edit/')]")]

    admin.publish(draft)
    admin.edit(draft, title="Corrected")
    edits = ["Edit metadata", "Edit files"]
    assert buttons(author, version="DRAFT") == [*edits, "Delete draft", "Submit for review"]
    assert buttons(curator, version="DRAFT") == [*edits, "Delete draft", "Publish"]
    assert (buttons(curator, version="1.0"), buttons(visitor)) == (edits, [])


def test_a_minor_release_is_offered_only_while_no_file_has_changed(admin, curator, depositor, guest, draft):
    admin.set_setting(":DatasetPublishPopupCustomText", "Check for personal data.")
    admin.publish(draft)
    depositor.edit(draft, title="Corrected")
    form = Form(curator, f"/edit/{draft}/publish")
    assert "Check for personal data." in words(form.page)
    assert [choice[:3] for choice in texts(form.page, "choice")] == ["1.1", "2.0"]
    lands(form.send())
    assert guest.version(draft)["versionMinorNumber"] == 1

    depositor.add_file(draft)
    assert "files were added" in form.again(status=403).alert
    assert form.values["bump"] == ["major"]
    assert form.send(bump="huge").status_code == 400
    lands(form.send())
    assert guest.version(draft)["versionNumber"] == 2
    assert "no draft to publish" in words(curator.read(form.path))


def test_what_stops_a_publication_is_said(admin, curator, lab):
    draft = admin.create_dataset(admin.create_dataverse(lab, published=False, permissionRoot=False))
    assert "has not been published" in Form(curator, f"/edit/{draft}/publish").again(status=403).alert


def test_deleting_a_draft_goes_back_to_the_release_or_ends_the_dataset(admin, author, depositor, lab, draft):
    form = Form(author, f"/edit/{draft}/delete")
    assert "all of it is deleted" in words(form.page)
    assert lands(form.send()) == "/mydata"
    refusal(admin.get(f"datasets/{draft}"), 404)

    revised = depositor.create_dataset(lab)
    admin.publish(revised)
    depositor.edit(revised, title="Mistake")
    lands(Form(author, f"/edit/{revised}/delete").send())
    assert [version["versionState"] for version in data(admin.get(f"datasets/{revised}/versions"))] == ["RELEASED"]
