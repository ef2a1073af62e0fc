"""A guest's page is rendered once, and is never what it was before a change."""

import pytest
from django.test.signals import template_rendered

from apps.community.models.reuses import Reuse
from apps.datasets import output_cache
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.files import deaccession, embargo
from tests.support.visitors import Visitor, landing, texts


@pytest.fixture
def renderings():
    names = []

    def note(template, **_):
        names.extend([template.name] if template.name == "web/base.html" else [])

    template_rendered.connect(note)
    yield names
    template_rendered.disconnect(note)


@pytest.mark.parametrize("tab", ["files", "metadata", "terms"])
def test_each_change_shows_at_once_and_nothing_else_is_rendered_twice(admin, guest, set_clock, renderings, tab):
    lab, other, ckan = admin.create_dataverse(), admin.create_dataverse(name="Elsewhere"), Ckan(admin)
    dataset, topic = admin.create_dataset(lab), ckan.group_create(name="seas", title="Seas")["id"]
    data(embargo(admin, dataset, [admin.add_file(dataset)], "2999-01-01"))
    admin.publish(dataset)
    address, name = landing(admin, dataset, tab=tab), admin.pid(dataset)
    package = next(one for one in ckan.package_list() if name[-6:].lower() in one)
    reuses = Reuse.objects.filter(slug="map")
    changes = {
        "nothing yet": lambda: None,
        "its dataverse's name": lambda: ckan.organization_patch(id=lab, title="Renamed"),
        "a move": lambda: data(admin.post(f"datasets/{dataset}/move/{other}")),
        "the site's name": lambda: admin.set_setting(":InstallationName", "Harbour"),
        "a topic": lambda: ckan.member_create(id=topic, object=package, object_type="package", capacity="public"),
        "the topic's title": lambda: ckan.group_patch(id=topic, title="Oceans"),
        "a reuse": lambda: Reuse.objects.create(slug="map", title="A map", type="idea").datasets.add(dataset),
        "the reuse's title": lambda: reuses.update(title="An atlas"),
        "a private reuse": lambda: reuses.update(private=True),
        "a release": lambda: [admin.edit(dataset, title="Second"), admin.publish(dataset)],
        "its withdrawal": lambda: data(deaccession(admin, dataset, "2.0")),
        "the embargo's end": lambda: set_clock("2999-01-01T00:00:00"),
    }
    before = ""
    for what, change in changes.items():
        change()
        shown = Visitor(guest).get(address).text
        renderings.clear()
        assert (Visitor(guest).get(address).text, renderings) == (shown, []), what
        output_cache._cache.clear()
        assert before != Visitor(guest).get(address).text == shown, what
        assert len(renderings) == 1
        before = shown


def test_what_one_reader_may_see_does_not_reach_the_next(admin, guest_at, dataset):
    admin.add_file(dataset, restrict=True)
    admin.publish(dataset)
    admin.edit(dataset)
    address = landing(admin, dataset)
    group = data(
        admin.post("admin/groups/ip", json={"alias": "campus", "name": "Campus", "addresses": ["192.0.2.7"]}), 201
    )
    link = data(admin.post(f"datasets/{dataset}/privateUrl"))["link"]
    Visitor(guest_at("192.0.2.8")).read(link)

    def offered(client):
        shown = Visitor(client).read(address)
        return len(shown.xpath("//a[starts-with(@href, '/download/file/')]")), len(texts(shown, "notice"))

    campus, outside = guest_at("192.0.2.7"), guest_at("192.0.2.8")
    assert [offered(admin), offered(campus), offered(outside)] == [(1, 1), (0, 0), (0, 0)]
    for role, wanted in (("fileDownloader", (1, 0)), ("member", (1, 1))):
        body = {"assignee": f"&ip/{group['alias']}", "role": role}
        granted = data(admin.post(f"datasets/{dataset}/assignments", json=body))["id"]
        assert [offered(campus), offered(outside), offered(campus)] == [wanted, (0, 0), wanted]
        data(admin.delete(f"datasets/{dataset}/assignments/{granted}"))
        assert offered(campus) == (0, 0)
    assert "Sign out" in Visitor(admin).get(address).text
