"""Whatever a user wrote stays text on every page for depositors."""

from apps.metadatablocks.builtin import BLOCK_NAMES
from tests.support.access import provider_body
from tests.support.api import data
from tests.support.visitors import Visitor
from tests.web.deposit.forms import Form, lands, page_of

MARKUP = """"'></textarea></title></option><script planted>1</script><img planted src=x onerror=1>{{ 7|add:7 }}"""
NAME = "a&lt;b&gt;' planted='1.txt"  # a file's name cannot hold <, > or a double quote


def assert_text(page, shown=MARKUP):
    assert not page.xpath("//*[@planted or @onerror] | //script[not(@src)]")
    assert shown in page.text_content() + "".join(page.xpath("//@value"))


def test_markup_in_every_input_comes_back_as_it_was_typed(admin, author, lab):
    data(admin.post(f"dataverses/{lab}/metadatablocks", json=BLOCK_NAMES))
    form = Form(author, f"/deposit/{lab}")
    inputs = form.element.xpath(".//*[self::input or self::select or self::textarea][not(@type='hidden')]/@name")
    typed = {name: [MARKUP] for name in inputs}
    assert_text(form.again(typed).page)
    assert {name: form.values[name] for name in typed} == typed
    assert_text(form.again({":add": "author", "seen:title": MARKUP}, 200).page)
    assert_text(page_of(form.send({":add": MARKUP}), 400), "<script planted>")


def test_markup_that_is_stored_shows_as_text(admin):
    browser, lab = Visitor(admin), admin.create_dataverse(name=MARKUP, affiliation=MARKUP)
    admin.set_setting(":DatasetPublishPopupCustomText", MARKUP)
    draft = admin.create_dataset(lab, {"termsOfUse": MARKUP}, title=MARKUP)
    file = admin.add_file(draft, NAME, description=MARKUP, directoryLabel=NAME)
    data(admin.post(f"datasets/{draft}/submitForReview"))
    assert_text(browser.read("/mydata/review"))
    lands(Form(browser, f"/edit/{draft}/return").send(reason=MARKUP))
    data(admin.post("admin/authenticationProviders", json=provider_body("shib", title=MARKUP, subtitle=MARKUP)), 201)

    for path in ("/login", "/mydata", "/deposit", f"/deposit/{lab}", f"/edit/{draft}"):
        assert_text(browser.read(path))
    for step in ("files", f"files/{file}", "submit", "return", "publish", "delete"):
        assert_text(browser.read(f"/edit/{draft}/{step}"), "<script planted>")
    asked = Form(browser, f"/edit/{draft}/files", "action").send(file=file, action="ask")
    assert_text(page_of(asked), f"{NAME}/{NAME}")
    added = Form(browser, f"/edit/{draft}/files").send(files={"file": (NAME, b"new")})
    assert_text(browser.read(lands(added)), f"Added {NAME}")


def test_markup_in_a_query_shows_as_text(author):
    assert_text(author.read("/deposit", q=MARKUP))
    assert_text(author.read("/login", next=f"/{MARKUP}"), "Sign in")
    assert_text(author.read("/mydata", 400, page=MARKUP), "<script planted>")
    assert_text(Form(author, "/login").again(username=MARKUP).page)
