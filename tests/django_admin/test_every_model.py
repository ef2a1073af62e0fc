"""What holds for the pages of every registered model, those of a new one included."""

from uuid import uuid4

import pytest
from django.contrib import admin as django_admin
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.admin_support import lists
from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.links import list_url, object_url, page_url
from apps.core.models import Event
from apps.dois.models import Registration
from tests.django_admin.pages import Pages, texts, typed
from tests.support.api import data, unique
from tests.support.udata import Udata

ADMINS = {model._meta.label: pages for model, pages in django_admin.site._registry.items()}
MARKUP = "<blink>bold</blink>"
# The session, the operator, the site's revision, the count and the rows; and for some, a filter's choices.
LIST_QUERIES = dict.fromkeys(ADMINS, 5) | dict.fromkeys(["files.FileEntry", "roles.Assignment", "users.User"], 6)


def add_one_of_each(admin, pages):
    name, user = unique("a"), admin.create_user()
    lab = admin.create_dataverse(name=MARKUP)
    dataset = admin.create_dataset(lab, title=MARKUP)
    admin.add_file(dataset, description=MARKUP)
    admin.publish(dataset)
    admin.edit(dataset, title=MARKUP)
    data(admin.post(f"datasets/{dataset}/privateUrl"))
    admin.set_setting(name, MARKUP)
    (owner,) = pages.suggestions("dataverse", lab)
    pages.save("roles/role/add/", owner=owner, name=MARKUP, alias=name, permissions=["DownloadFile"])
    pages.save("groups/explicitgroup/add/", owner=owner, alias=name, display_name=MARKUP)
    pages.save("groups/membership/add/", group=f"&explicit/{owner}-{name}", member=user.identifier)
    pages.save("groups/ipgroup/add/", alias=name, name=MARKUP, addresses="192.0.2.1")
    pages.save("groups/shibgroup/add/", name=MARKUP, attribute="o", pattern=MARKUP)
    pages.save("users/authprovider/add/", key=name, factory="shib", title=MARKUP)
    pages.save("community/topic/add/", name=name, title=MARKUP, description=MARKUP)
    pages.save("harvesting/oaiset/add/", name=name, definition=f'"{MARKUP}"', description=MARKUP)
    Registration.objects.create(pid_key=name, doi=MARKUP, dataset_id=dataset, ticket=uuid4(), error=MARKUP)
    pages.save("community/badge/add/", awarded_to=owner, kind="certified")
    udata = Udata(user)
    udata.post(f"organizations/{lab}/membership", 201, comment=MARKUP)
    udata.new_discussion(udata.new_reuse(title=MARKUP, description=MARKUP), "Reuse", title=MARKUP, comment=MARKUP)
    (elsewhere,) = pages.suggestions("dataverse", admin.create_dataverse())
    pages.save("links/link/add/", node=dataset, shown_in=elsewhere)
    pages.save("savedsearches/savedsearch/add/", query=f'"{name} <b>"', filter_queries="title:x", link_into=elsewhere)


@pytest.fixture
def filled(admin, pages):
    add_one_of_each(admin, pages)
    return pages


def addresses(label):
    """Of every page of the model's newest object."""
    model_admin = ADMINS[label]
    obj = model_admin.model.objects.latest("pk")
    adding = [page_url(label, "add")] if model_admin.add_fields else []
    return [list_url(label), object_url(obj), *adding, *(op.url([obj]) for op in model_admin.operations)]


def test_every_model_goes_through_the_services():
    assert [label for label, pages in ADMINS.items() if not isinstance(pages, ServiceAdmin)] == []


def test_every_page_opens_changes_nothing_and_keeps_text_as_text(filled):
    events = Event.objects.count()
    for label in ADMINS:
        for url in addresses(label):
            assert not filled.read(url).xpath("//blink"), url
    assert Event.objects.count() == events


def test_every_page_is_closed_to_a_guest(filled):
    guest = Pages()
    for url in ["/admin/", "/admin/suggestions/assignee/", *(url for label in ADMINS for url in addresses(label))]:
        assert guest.client.get(url).headers["Location"].startswith("/admin/login/"), url


def test_every_filter_and_sort_order_works(filled):
    for label in ADMINS:
        links = filled.read(list_url(label), q="a").xpath("//*[@id='changelist-filter']//a/@href | //thead//a/@href")
        for query in {link for link in links if link.startswith("?")}:
            response = filled.client.get(list_url(label) + query)
            assert response.status_code == 200, (label, query)


def test_a_list_takes_a_fixed_number_of_queries(filled, admin):
    add_one_of_each(admin, filled)
    counts = {}
    for label in ADMINS:
        filled.get(list_url(label))  # fills the site's cache
        with CaptureQueriesContext(connection) as queries:
            assert len(filled.read(list_url(label)).xpath("//*[@id='result_list']/tbody/tr")) > 1
        counts[label] = len(queries)
    assert counts == LIST_QUERIES


def test_no_form_lists_a_table(filled):
    for label in (label for label, pages in ADMINS.items() if pages.add_fields):
        selects = filled.read(page_url(label, "add")).xpath("//select[count(option) > 1]/@name")
        assert set(selects) <= {"category", "requires_files", "factory"}, label


def test_a_long_list_is_counted_only_so_far(filled, monkeypatch):
    monkeypatch.setattr(lists, "COUNTED_PAGES", 2)
    monkeypatch.setattr(ADMINS["core.Event"], "list_per_page", 3)
    total = Event.objects.count()
    for number, shown in {1: "6+", 2: "9+", -(-total // 3): total}.items():
        assert f" {shown} events" in texts(filled.read("core/event/", p=number), "paginator")[0]


def test_djangos_own_ways_to_write_are_closed(filled):
    token = typed(filled.read("core/setting/add/"))["csrfmiddlewaretoken"]
    for label, model_admin in ADMINS.items():
        obj, values = model_admin.model.objects.latest("pk"), {"csrfmiddlewaretoken": token, "post": "yes"}
        assert filled.client.post(page_url(label, "delete", obj.pk), values).status_code == 403
        filled.client.post(list_url(label), values | {"action": "delete_selected", "_selected_action": obj.pk})
        assert model_admin.model.objects.filter(pk=obj.pk).exists()
        if label in ("core.Event", "datasets.Dataset", "datasets.DatasetVersion", "metadatablocks.MetadataField"):
            assert filled.client.post(object_url(obj), values).status_code == 403
            assert filled.client.post(page_url(label, "add"), values).status_code == 403


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("users/user/?password__startswith=a", 400),
        ("users/user/?is_active__exact=maybe", 302),
        ("users/user/?provider=gone", 302),
        (f"users/user/?p={'9' * 30}", 200),
        (f"users/user/?q={'a+' * 2000}", 200),
        ("users/user/do/deactivate/", 404),
        ("users/user/do/deactivate/?id=x", 302),
        ("users/user/do/set-password/?id=1&id=2", 404),
        ("users/user/do/other/?id=1", 404),
        ("roles/assignment/?assignee=%00", 400),
        (f"roles/assignment/?node_id={'9' * 30}", 400),
        (f"roles/assignment/add/?node={'9' * 30}&role=x", 200),
        (f"datasets/dataset/{'9' * 30}/change/", 302),
        ("files/fileentry/?version=x", 200),
        ("suggestions/other/", 404),
        ("auth/group/", 404),
    ],
    ids=lambda value: str(value)[:45],
)
def test_a_bad_address_is_no_server_error(pages, path, status):
    assert pages.client.get(f"/admin/{path}").status_code == status
