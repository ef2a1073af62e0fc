"""A run writes its links in batches, and shows them all at once."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.principal import OPERATOR
from apps.harvesting.stamping import catch_up
from apps.links.models import Link
from apps.savedsearches import services
from apps.savedsearches.models import SavedSearch
from tests.support.api import data
from tests.support.batches import Killed, between_batches, killed_after, small_batches
from tests.support.oai import Harvester
from tests.support.search import deaccession, ids, link, linked_ids, make_links, published, save_search


@pytest.fixture
def finches(admin):
    with small_batches(2):
        yield [published(admin, title="Finches") for _ in range(5)]


@pytest.fixture
def saved(admin, showcase, finches):
    assert ids(admin, "finches") == finches  # or the run's first batches would be those of the index
    return save_search(admin, showcase, "finches")


def run(saved):
    return services.make_links(OPERATOR, SavedSearch.objects.get(pk=saved))


def shown(admin, showcase):
    harvested = Harvester(admin).live(set=f"dataverse.{showcase}")
    return linked_ids(admin, showcase), ids(admin, subtree=showcase, type="dataset"), len(harvested)


@pytest.mark.parametrize("batches", [1, 2, 3])
def test_a_killed_run_has_linked_nothing_and_the_next_links_what_matches_then(admin, showcase, finches, saved, batches):
    with killed_after(batches), pytest.raises(Killed):
        run(saved)
    assert Link.including_pending.count() == min(2 * batches, 5)
    assert shown(admin, showcase) == ([], [], 0)

    deaccession(admin, finches[0])
    assert make_links(admin, saved)["newLinks"] == 4
    assert shown(admin, showcase) == (finches[1:], finches[1:], 4)
    assert Link.including_pending.count() == 4


def test_a_link_made_by_hand_during_a_run_shows_at_once_and_outlives_the_search(admin, showcase, finches, saved):
    def look(done):
        if done == 1:
            data(link(admin, finches[0], showcase))
        assert linked_ids(admin, showcase) == finches[: min(done, 1)]

    with between_batches(look):
        run(saved)
    assert linked_ids(admin, showcase) == finches
    data(admin.delete(f"admin/savedsearches/{saved}?unlink=true"))
    assert linked_ids(admin, showcase) == finches[:1]


def test_deleting_a_search_leaves_nothing_of_its_killed_run(admin, saved):
    with killed_after(2), pytest.raises(Killed):
        run(saved)
    data(admin.delete(f"admin/savedsearches/{saved}"))
    assert not Link.including_pending.exists()


def test_harvesting_follows_links_to_any_number_of_dataverses_in_as_many_queries(admin):
    def queries(word, dataverses):
        for _ in range(dataverses):
            admin.create_dataverse(name=word)
        saved = save_search(admin, admin.create_dataverse(), word)
        catch_up()
        assert make_links(admin, saved)["newLinks"] == dataverses
        with CaptureQueriesContext(connection) as made:
            catch_up()
        return len(made)

    assert queries("wren", 2) == queries("heron", 6)
