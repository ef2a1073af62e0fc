"""An answer costs what it holds, and a long one is whole and of one version."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core import limits, paging
from apps.core.errors import Unavailable
from apps.datasets.models import Dataset
from apps.files.models import FileEntry
from apps.packages import resource_lists, resources, services, visibility
from apps.search.engines import current_engine
from apps.search.packages import ordering
from exporters import pieces
from tests.support.ckan import Ckan
from tests.support.rows import grant
from tests.support.udata import Udata

NAMES = [f"r{number}" for number in range(9)]
AS_A_PACKAGE = {"object_type": "package", "capacity": "public"}


@pytest.fixture(autouse=True)
def short_batches(monkeypatch):
    """So that nine resources are a long list."""
    monkeypatch.setattr(resource_lists, "AT_ONCE", 4)
    monkeypatch.setattr(paging, "SHORT_LIST", 4)
    monkeypatch.setattr(paging, "BATCH", 2)


@pytest.fixture
def rendered(monkeypatch):
    """Each resource that is rendered, as its name and whether a write's transaction was open."""
    seen, recall, depth = [], resources.recall, len(connection.atomic_blocks)

    def noting(extras, now):
        seen.append((extras["written"]["name"], len(connection.atomic_blocks) > depth))
        return recall(extras, now)

    monkeypatch.setattr(resources, "recall", noting)
    return seen


@pytest.fixture
def large(editor, lab):
    return editor.new_package(lab, resources=links(NAMES), tags=[{"name": "tides"}])


def links(names):
    return [{"name": name, "url": f"https://example.org/{name}.csv"} for name in names]


def names(package, key="name"):
    return [resource[key] for resource in package["resources"]]


def tables_read(call):
    with CaptureQueriesContext(connection) as captured:
        call()
    return " ".join(query["sql"] for query in captured)


def begun(ckan, monkeypatch, package):
    """Starts package_show, and gives a function that reads the rest of it."""
    monkeypatch.setattr(pieces, "SMALL_BYTES", 1500)
    monkeypatch.setattr(pieces, "BATCH", 1)
    request = ckan.api.build_request("GET", "3/action/package_show", params={"id": package["id"]})
    answer = ckan.api.send(request, stream=True)
    assert "Content-Length" not in answer.headers
    return lambda: json.loads(answer.read())["result"]


@pytest.mark.parametrize("private", [False, True])
def test_every_answer_that_holds_a_long_package_holds_all_of_it(admin, editor, lab, private):
    root, udata = Ckan(admin), Udata(editor.api)
    small = [editor.new_package(lab, resources=links(some), private=private) for some in ("ab", "cde", "", "f")]
    package = editor.new_package(lab, resources=links(NAMES), private=private)
    assert (names(package), names(package, "position"), package["num_resources"]) == (NAMES, [*range(9)], 9)
    wanted = [NAMES, ["f"], [], ["c", "d", "e"], ["a", "b"]]
    groups = [root.group_create(name=name, packages=[package, *small])["id"] for name in ("one", "two")]
    lists = [
        editor.package_search(include_private=True, sort="metadata_created desc")["results"],
        editor.organization_show(id=lab, include_datasets=True)["packages"],
        editor.group_show(id="one", include_datasets=True)["packages"],
        editor.group_package_show(id="two"),
        editor.user_show(include_datasets=True)["datasets"],
    ]
    for group in groups:
        editor.follow_group(id=group)
    lists += [group["packages"] for group in editor.group_followee_list(id=udata.name)]
    if not private:
        lists.append(editor.current_package_list_with_resources())
        lists.append([one["data"]["package"] for one in editor.recently_changed_packages_activity_list()])
        lists.append(editor.api.get("search/dataset?all_fields=1&order_by=metadata_created+desc").json()["results"])
    assert [[names(one) for one in found] for found in lists] == [wanted] * len(lists)
    assert [names(one, "title") for one in udata.get("datasets")["data"]] == wanted
    chosen = editor.package_search(include_private=True, sort="metadata_created desc", fl="res_name")["results"]
    assert chosen == [{"res_name": some} if some else {} for some in wanted]


def test_chosen_fields_read_only_what_holds_them(public, large, rendered):
    public.package_search()  # which indexes the package
    rendered.clear()
    parts = ("files_fileentry", "community_topic", "community_relationship", "dataverses_dataverse")

    def parts_read(fl):
        read = tables_read(lambda: public.package_search(fl=fl))
        return [part for part in parts if part in read]

    assert parts_read("id,name,num_resources,metadata_modified") == []
    assert parts_read("title,tags") == ["dataverses_dataverse"]
    assert parts_read("groups") == ["community_topic", "dataverses_dataverse"]
    assert rendered == []
    assert public.package_search(fl="id num_resources")["results"] == [{"id": large["id"], "num_resources": 9}]


def test_a_write_renders_under_its_lock_only_the_resource_that_it_changes(editor, large, rendered):
    udata, last = Udata(editor.api), large["resources"][-1]["id"]
    rendered.clear()
    assert names(editor.package_patch(id=large["id"], notes="Patched")) == NAMES
    assert names(editor.package_update(id=large["id"], notes="Updated")) == NAMES
    assert names(editor.package_revise(match={"id": large["id"]}, update={"notes": "Revised"})["package"]) == NAMES
    assert names(udata.put(f"datasets/{large['id']}", description="Put"), "title") == NAMES
    assert rendered == [(name, False) for name in NAMES * 4]
    rendered.clear()
    assert editor.resource_patch(id=last, description="Patched")["position"] == 8
    assert {name for name, _ in rendered} == {"r8"}


def test_revising_one_resource_renders_no_other_under_the_lock(editor, large, rendered):
    rendered.clear()
    revised = editor.package_revise(match={"id": large["id"]}, filter=["-resources__0"], update__resources__1__name="x")
    assert names(revised["package"]) == ["r1", "x", *NAMES[3:]]
    assert [name for name, locked in rendered if locked] == ["r2"]


@pytest.mark.parametrize("private", [False, True])
def test_revising_keeps_what_another_client_wrote_before_it_got_the_lock(editor, lab, monkeypatch, private):
    package = editor.new_package(lab, resources=links("ab"), private=private)
    editor.group_create(name="coasts")
    meanwhile, stored_uploads = [], services.stored_uploads

    def after_another_write(*arguments):
        if meanwhile:
            meanwhile.pop()()
        return stored_uploads(*arguments)

    monkeypatch.setattr(services, "stored_uploads", after_another_write)
    match = {"id": package["id"]}

    meanwhile.append(lambda: editor.resource_create(package_id=package["id"], **links("c")[0]))
    assert names(editor.package_revise(match=match, update__resources__0__name="x")["package"]) == ["x", "b", "c"]

    meanwhile.append(lambda: editor.member_create(id="coasts", object=package["id"], **AS_A_PACKAGE))
    revised = editor.package_revise(match=match, update__resources__0__name="y")["package"]
    assert (names(revised), [group["name"] for group in revised["groups"]]) == (["y", "b", "c"], ["coasts"])

    meanwhile.append(lambda: editor.resource_patch(id=package["resources"][0]["id"], name="z"))
    stale = {"match__resources__0__name": "y", "update__notes": "No"}
    assert editor.refused("package_revise", 409, match=match, **stale)["match"] == ["resources__0__name"]


def test_a_package_too_long_to_revise_whole_can_be_shortened(editor, large, monkeypatch):
    monkeypatch.setattr(limits, "LIST_ITEMS", 7)
    match = {"id": large["id"]}
    shortened = editor.package_revise(match=match, filter=["-resources__0", "-resources__1"], include=["-resources__0"])
    assert names(shortened["package"]) == NAMES[3:]
    monkeypatch.setattr(limits, "LIST_ITEMS", 6)
    emptied = editor.package_revise(match=match, match__resources__0__name="r2", filter=["-resources"])
    assert names(emptied["package"]) == []


def test_a_package_too_long_to_revise_whole_can_have_its_other_fields_revised(editor, large, monkeypatch):
    monkeypatch.setattr(limits, "LIST_ITEMS", 7)
    match = {"id": large["id"]}
    for given in ({"update__resource__0__name": "x"}, {"filter": ["-*__0"]}, {"include": ["-resources__0"]}):
        assert "at most 7" in editor.refused("package_revise", 409, match=match, **given)["resources"][0]
    revised = editor.package_revise(match=match, update={"notes": "New"}, filter=["-tags"])["package"]
    assert (revised["notes"], revised["tags"], names(revised)) == ("New", [], NAMES)
    replaced = editor.package_revise(match=match, filter=["-resources"], update={"resources": links("a")})
    assert names(replaced["package"]) == ["a"]


def test_putting_a_resource_first_changes_no_other(editor, large):
    ids = names(large, "id")
    for first in ([ids[8]], [ids[5], ids[8]], [ids[8], ids[5]], [ids[8]]):
        ids = list(dict.fromkeys([*first, *ids]))
        assert editor.package_resource_reorder(id=large["id"], order=first)["order"] == ids
        assert names(editor.package_show(id=large["id"]), "id") == ids
        assert [editor.resource_show(id=one)["position"] for one in ids] == [*range(9)]
        found = editor.resource_search(query="name:r0")["results"]
        assert [one["position"] for one in found] == [ids.index(large["resources"][0]["id"])]
    changed = FileEntry.objects.exclude(removed_in=None).values_list("extras__written__name", flat=True)
    assert set(changed) == {"r5", "r8"}


@pytest.mark.parametrize("private", [False, True])
def test_a_slow_reader_gets_the_package_as_it_was_when_asked_for(editor, lab, monkeypatch, private):
    package = editor.new_package(lab, resources=links(NAMES), private=private)
    ids, rest = names(package, "id"), begun(editor, monkeypatch, package)
    editor.resource_delete(id=ids[7])
    editor.resource_patch(id=ids[8], name="later")
    editor.resource_create(package_id=package["id"], url="https://example.org/later")
    editor.package_resource_reorder(id=package["id"], order=[ids[6]])
    assert rest() == package


def test_a_link_that_is_restricted_midway_is_not_sent(admin, public, large, monkeypatch):
    entry, rest = FileEntry.objects.get(resource_id=large["resources"][8]["id"]), begun(public, monkeypatch, large)
    assert admin.put(f"files/{entry.file_id}/restrict", content="true").status_code == 200
    assert admin.post(f"datasets/{entry.dataset_id}/actions/:publish?type=major").status_code == 200
    assert ["example.org" in url for url in names(rest(), "url")] == [True] * 8 + [False]


def test_the_answer_breaks_off_if_the_package_is_erased_midway(admin, public, large, monkeypatch):
    rest = begun(public, monkeypatch, large)
    Ckan(admin).dataset_purge(id=large["id"])
    with pytest.raises(Unavailable, match="erased"):
        rest()


def test_a_page_of_names_is_cut_by_the_database(editor, public, lab):
    for name in ("aa", "bb", "cc", "dd"):
        editor.package_create(name=name, owner_org=lab, private=name == "bb")
    assert public.package_list(offset=1, limit=1, include_private=True) == ["cc"]
    assert editor.package_list(offset=1, limit=2, include_private=True) == ["bb", "cc"]
    assert editor.package_list(offset=2) == ["dd"]
    assert "LIMIT 1 OFFSET 2" in tables_read(lambda: public.package_list(offset=2, limit=1))


def test_recent_packages_are_each_listed_once_by_their_newest_release(editor, public, lab):
    for name in ("aa", "bb", "cc", "dd"):
        editor.package_create(name=name, owner_org=lab)
    editor.package_patch(id="aa", notes="Again")
    editor.package_patch(id="cc", private=True)
    pages = [public.current_package_list_with_resources(limit=2, page=page) for page in (1, 2, 3)]
    assert [[one["name"] for one in page] for page in pages] == [["aa", "dd"], ["bb"], []]


def test_a_sort_by_name_fetches_no_more_hits_than_it_must(editor, public, lab, monkeypatch):
    every = [f"p{number:02}" for number in range(12)]
    for name in every[1::2] + every[::2]:
        editor.package_create(name=name, owner_org=lab, version="late" if name > "p07" else "early")
    monkeypatch.setattr(ordering, "SETTLED_MATCHES", 2)
    monkeypatch.setattr(ordering, "FIRST_STEP", 2)
    engine, fetched = type(current_engine()), []
    search = engine.search
    monkeypatch.setattr(engine, "search", lambda self, request: fetched.append(request.rows) or search(self, request))

    def listed(**given):
        return [one["name"] for one in public.package_search(fl="name", **given)["results"]]

    assert listed(sort="name asc", rows=2) == every[:2]
    assert max(fetched) == 4
    for fq, matching in (("", every), ("version:late", every[8:]), ("version:early", every[:8])):
        for sort, wanted in (("name asc", matching), ("name desc", matching[::-1])):
            assert [name for at in range(0, 15, 3) for name in listed(fq=fq, sort=sort, start=at, rows=3)] == wanted


def test_an_ordinary_package_takes_few_queries(editor, public, lab, django_assert_num_queries):
    package = editor.new_package(lab, resources=links("ab"))
    with django_assert_num_queries(3):
        assert public.package_show(id=package["name"]) == package


@pytest.mark.parametrize("few", [100, 0])
def test_lists_show_the_same_private_packages_however_many_grants_the_caller_has(admin, stranger, monkeypatch, few):
    monkeypatch.setattr(visibility, "FEW_GRANTS", few)
    root, caller, joined, other = Ckan(admin), Ckan(stranger), admin.create_dataverse(), admin.create_dataverse()
    for name, owner in (("inherited", joined), ("granted", other), ("unseen", other)):
        root.package_create(name=name, owner_org=owner, private=True)
    grant(stranger, "member", joined)
    grant(stranger, "member", Dataset.objects.get(slug="granted").pk)
    assert caller.package_list(include_private=True) == ["granted", "inherited"]
    shown = caller.organization_show(id=other, include_datasets=True)
    assert (shown["package_count"], [one["name"] for one in shown["packages"]]) == (1, ["granted"])
    assert Udata(stranger).listed("datasets", "slug") == ["granted", "inherited"]
    activities = caller.recently_changed_packages_activity_list()
    assert {one["data"]["package"]["name"] for one in activities} == {"granted", "inherited"}
