from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from apps.savedsearches.models import SavedSearch
from apps.search import finding, indexing
from tests.support.api import data, refusal
from tests.support.search import deaccession, id_of, ids, linked_ids, make_links, published, save_search, search


def counts(report):
    return report["newLinks"], report["existingLinks"]


def test_a_run_links_what_matches_and_the_next_only_what_is_new(admin, guest, showcase):
    lab, first = admin.create_dataverse(name="Finch Lab"), admin.create_dataset(title="Finches")
    admin.add_file(first, "finch.txt")
    admin.publish(first)
    published(admin, title="Wrens")
    published(admin, title="Finch blood", subject=["Chemistry"])
    saved = save_search(admin, showcase, "finch", "-subject:chemistry")

    report = make_links(admin, saved)
    assert (counts(report), report["definitionPointAlias"]) == ((2, 0), showcase)
    assert report["hitInfo"] == [
        {"name": "Finch Lab", "dvObjectId": id_of(admin, lab), "result": "Persisted a new link."},
        {"name": "Finches", "dvObjectId": first, "result": "Persisted a new link."},
    ]
    assert counts(make_links(admin, saved)) == (0, 2)
    second = published(admin, title="More finches")
    assert counts(make_links(admin, saved)) == (1, 2)
    assert ids(guest, subtree=showcase, type="dataset") == [first, second]


def test_debug_adds_the_search(admin, showcase):
    saved = save_search(admin, showcase, "finch", "wren")
    assert "debug" not in make_links(admin, saved)
    assert make_links(admin, saved, debug=True)["debug"] == data(admin.get(f"admin/savedsearches/{saved}"))
    [report] = data(admin.put("admin/savedsearches/makelinks/all?debug=true"))["hits by saved search"]
    assert report == {f"hits for saved search id {saved}": [make_links(admin, saved, debug=True)]}
    assert "debug must be" in refusal(admin.put(f"admin/savedsearches/makelinks/{saved}?debug=very"), 400)


def test_it_waits_for_a_backlog_and_pages_through_all_hits(admin, showcase, monkeypatch):
    search(admin)
    monkeypatch.setattr(finding, "SCAN_ROWS", 3)
    monkeypatch.setattr(indexing, "BACKGROUND_BATCH", 5)
    datasets = [published(admin) for _ in range(7)]
    assert counts(make_links(admin, save_search(admin, showcase, "tide"))) == (7, 0)
    assert linked_ids(admin, showcase) == datasets


def test_it_links_neither_itself_nor_what_it_holds_nor_what_holds_it(admin):
    outer = admin.create_dataverse()
    showcase = admin.create_dataverse(outer)
    published(admin, admin.create_dataverse(showcase))
    beside = published(admin, outer)

    report = make_links(admin, save_search(admin, showcase, "*"))

    assert (counts(report), linked_ids(admin, showcase)) == ((1, 0), [beside])
    assert [hit["result"].split()[0] for hit in report["hitInfo"]] == ["Skipping"] * 4 + ["Persisted"]


def test_it_neither_links_nor_names_unpublished_work(admin, showcase):
    admin.create_dataset(title="Secret draft")
    admin.create_dataverse(published=False, name="Secret lab")
    admin.edit(published(admin, title="Open"), title="Secret revision")
    deaccession(admin, published(admin, title="Secret withdrawal"))

    assert make_links(admin, save_search(admin, showcase, "secret OR publicationStatus:Draft"))["hitInfo"] == []
    assert [hit["name"] for hit in make_links(admin, save_search(admin, showcase, "tide OR open"))["hitInfo"]] == [
        "Open"
    ]


@pytest.fixture
def broken_then_sound(admin, showcase):
    """The first names a field that has gone since it was saved."""
    published(admin)
    broken, sound = (save_search(admin, showcase, "tide") for _ in range(2))
    SavedSearch.objects.filter(pk=broken).update(query="vessel:thalassa")
    return broken, sound


def test_one_broken_search_does_not_stop_the_rest(admin, broken_then_sound):
    reports = data(admin.put("admin/savedsearches/makelinks/all"))["hits by saved search"]
    [broken], [sound] = (report for one in reports for report in one.values())
    assert "undefined field 'vessel'" in broken["error"]
    assert ("error" in sound, counts(sound)) == (False, (1, 0))
    assert "'vessel'" in refusal(admin.put(f"admin/savedsearches/makelinks/{broken_then_sound[0]}"), 400)


def test_the_command_reports_each_search_and_fails_if_one_did(showcase, broken_then_sound):
    (broken, sound), out, err = broken_then_sound, StringIO(), StringIO()
    with pytest.raises(CommandError, match="1 of the saved searches failed"):
        call_command("makelinks", stdout=out, stderr=err)
    call_command("makelinks", sound, stdout=out)
    call_command("makelinks", sound, stdout=out, verbosity=0)

    assert f"Saved search {broken} in {showcase} failed: Search Syntax Error" in err.getvalue()
    assert out.getvalue().splitlines() == [
        f"Saved search {sound} in {showcase}: 1 new links, 0 existing, 0 skipped.",
        f"Saved search {sound} in {showcase}: 0 new links, 1 existing, 0 skipped.",
    ]
    with pytest.raises(CommandError, match="Could not find saved search id 987654"):
        call_command("makelinks", 987654)
