import gc
import sys
from contextlib import suppress
from types import SimpleNamespace

import pytest

from apps.core import batches
from apps.core.batches import long_job
from apps.core.models import Erasure
from tests.support.batches import Killed, small_batches


@pytest.fixture
def clock(monkeypatch, db):
    """Time passes only by `sleep`, on a connection to SQLite that is in no transaction."""
    clock = SimpleNamespace(now=0.0, pauses=[])

    def sleep(seconds):
        clock.pauses.append(round(seconds, 3))
        clock.now += seconds

    monkeypatch.setattr(batches, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=sleep))
    monkeypatch.setattr(batches, "connection", SimpleNamespace(in_atomic_block=False, vendor="sqlite"))
    return clock


def work(clock, count, inside, between=0.0):
    with long_job() as job:
        for _ in range(count):
            with job.batch():
                clock.now += inside
            clock.now += between
    return clock.pauses


def test_a_job_pauses_after_each_turn_for_longer_than_a_waiting_writer_sleeps(clock):
    assert work(clock, 7, inside=0.125) == [0.11, 0.11]


def test_time_between_batches_counts_as_a_pause(clock):
    assert work(clock, 3, inside=1, between=0.2) == []
    assert work(clock, 2, inside=1, between=0.1) == [0.01]


@pytest.mark.parametrize("state", [{"in_atomic_block": True}, {"vendor": "postgresql"}])
def test_a_job_does_not_pause_where_that_would_let_nobody_in(clock, state):
    vars(batches.connection).update(state)
    assert work(clock, 3, inside=1) == []


def test_a_batch_that_fails_is_undone_alone(db):
    with suppress(Killed), small_batches(2), long_job() as job:
        for keys in job.split("abcde"):
            with job.batch():
                Erasure.objects.bulk_create(Erasure(key=key) for key in keys)
                if "d" in keys:
                    raise Killed
    assert sorted(Erasure.objects.values_list("key", flat=True)) == ["a", "b"]


def test_threads_switch_quickly_until_the_last_job_ends():
    usual, thresholds = sys.getswitchinterval(), gc.get_threshold()
    with long_job():
        with long_job():
            pass
        assert sys.getswitchinterval() < usual / 10
        assert gc.get_threshold()[2] > thresholds[2]
    assert sys.getswitchinterval() == pytest.approx(usual)
    assert gc.get_threshold() == thresholds
