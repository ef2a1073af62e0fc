import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core import paging
from apps.core.models import Event
from apps.core.paging import Page, read_in_batches
from tests.support.api import data


@pytest.fixture
def events(db, monkeypatch):
    monkeypatch.setattr(paging, "SHORT_LIST", 4)
    monkeypatch.setattr(paging, "BATCH", 3)
    Event.objects.bulk_create(Event(actor="x", verb="created", subject_id=n, subject=f"{n % 5}") for n in range(10))
    return Event.objects.filter(actor="x").order_by("-subject", "pk")


@pytest.mark.parametrize(("page", "queries"), [(Page(), 6), (Page(2, 4), 1), (Page(1, 7), 5), (Page(20), 1)])
def test_it_gives_what_the_queryset_gives(events, django_assert_num_queries, page, queries):
    expected = list(page.of(events))
    with django_assert_num_queries(queries):
        assert list(read_in_batches(page.of(events))) == expected
    assert list(read_in_batches(page.of(events), "subject", "id")) == [(one.subject, one.pk) for one in expected]


def test_rows_that_change_places_meanwhile_come_once_each(events):
    expected, rows = list(events), read_in_batches(events)
    first = next(rows)
    events.filter(pk=first.pk).update(subject="")
    events.filter(pk=expected[-1].pk).update(subject="9")
    assert [first, *rows] == expected


@pytest.mark.parametrize(("source", "count"), [(None, 3), (Event.objects.all(), 10)], ids=["left out", "kept"])
def test_rows_that_leave_meanwhile_are_left_out_unless_the_source_has_them(events, source, count):
    rows = read_in_batches(events, source=source)
    first = next(rows)
    events.update(actor="y")
    assert len([first, *rows]) == count


@pytest.mark.only_on("sqlite")
def test_a_batch_of_a_dataverses_contents_is_found_by_its_keys(admin, guest, monkeypatch):
    monkeypatch.setattr(paging, "SHORT_LIST", 0)
    admin.publish(admin.create_dataset())
    with CaptureQueriesContext(connection) as queries:
        assert len(data(guest.get("dataverses/root/contents"))) == 1
    (batch,) = (query["sql"] for query in queries if "json_each" in query["sql"])
    with connection.cursor() as cursor:
        plan = [row[-1] for row in cursor.execute(f"EXPLAIN QUERY PLAN {batch}")]
    assert plan[0] == "SEARCH tree_node USING INTEGER PRIMARY KEY (rowid=?)", plan
