from apps.core import event_feed
from apps.core.event_feed import EventFeed
from apps.core.models import Event


def record(pk):
    Event.objects.create(pk=pk, subject_id=pk)


def new_ids(feed):
    changes = feed.read_new()
    return changes and [change.id for change in changes]


def test_each_event_comes_once_even_if_it_commits_after_a_later_one(db):
    feed, last = EventFeed(), Event.objects.latest("pk").pk
    record(last + 2)
    assert [new_ids(feed), new_ids(feed)] == [None, []]
    for ids in ([last + 1], [last + 3, last + 6], [last + 5], [last + 4, last + 7], []):
        for pk in ids:
            record(pk)
        assert new_ids(feed) == ids


def test_it_starts_afresh_on_another_database_or_after_too_many_events(db, monkeypatch):
    monkeypatch.setattr(event_feed, "MOST_EVENTS", 3)
    feed, last = EventFeed(), Event.objects.latest("pk").pk
    feed.read_new()
    for pk in range(last + 1, last + 5):
        record(pk)
    assert [new_ids(feed), new_ids(feed)] == [None, []]
    Event.objects.filter(pk=last + 4).delete()
    record(last + 4)
    assert [new_ids(feed), new_ids(feed)] == [None, []]
