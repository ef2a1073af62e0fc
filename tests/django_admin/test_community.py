from tests.django_admin.pages import errors
from tests.support.udata import Udata


def test_an_operator_answers_requests_and_awards_badges(pages, admin, stranger):
    lab, user = admin.create_dataverse(), Udata(stranger)
    user.post(f"organizations/{lab}/membership", 201)
    pages.press(pages.find("community/membershiprequest", user.name), "Accept")
    pages.save("community/badge/add/", awarded_to=pages.suggestions("dataverse", lab), kind="certified")
    (joined,) = user.get("me")["organizations"]
    assert (joined["slug"], joined["badges"]) == (lab, [{"kind": "certified"}])
    pages.press(pages.find("community/badge", lab), "Withdraw")
    assert user.get(f"organizations/{lab}")["badges"] == []


def test_an_operator_moderates_reuses_and_discussions(pages, stranger):
    user = Udata(stranger)
    reuse = user.new_reuse()
    url = user.new_discussion(reuse, "Reuse")["url"]
    user.post(url, comment="Buy now")
    pages.press(pages.find("community/comment", "Buy"), "Delete")
    pages.press(pages.find("community/discussion", "Units"), "Close")
    assert (len(user.get(url)["discussion"]), user.get(url)["closed_by"]["slug"]) == (1, "dataverseAdmin")
    path = pages.find("community/reuse", "Tide")
    assert errors(pages.submit(path, url="nowhere"))
    pages.save(path, title="Atlas")
    pages.press(path, "Put in the trash")
    user.get(reuse["uri"], 410)
    pages.press(path, "Restore")
    assert user.get(reuse["uri"])["title"] == "Atlas"
    pages.press(path, "Delete")
    user.get(url, 404)
