from tests.django_admin.pages import errors
from tests.support.ckan import Ckan


def test_an_operator_looks_after_a_topic(pages, guest, stranger):
    public, user = Ckan(guest), stranger.identifier[1:]
    assert errors(pages.submit("community/topic/add/", name="root"))
    pages.save("community/topic/add/", name="water")
    path = pages.find("community/topic", "water")
    pages.save(path, name="sea", title="Sea")
    pages.press(path, "Set a member", username=user, capacity="admin")
    assert [group["title"] for group in Ckan(stranger).group_list_authz()] == ["Sea"]
    pages.press(path, "Put in the trash")
    assert public.group_list() == []
    pages.press(path, "Restore")
    assert public.group_list() == ["sea"]
    pages.press(path, "Delete")
    Ckan(stranger).refused("group_show", 404, id="sea")
