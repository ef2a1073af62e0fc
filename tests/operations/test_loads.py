import pytest

from apps.operations.serving.loads import Loads


@pytest.fixture
def loads():
    loads = Loads()
    loads.report_connections(1, 3)
    loads.report_connections(2, 2)
    return loads


def test_only_the_least_busy_worker_has_the_fewest_connections(loads):
    assert [loads.has_fewest_connections(worker) for worker in (1, 2)] == [False, True]


def test_nobody_waits_for_a_worker_that_has_left(loads):
    loads.stop_accepting(2)
    assert loads.has_fewest_connections(1)


def test_the_limit_is_the_whole_servers_and_one_address_cannot_fill_it(loads):
    assert [loads.add_transfer(1 + n % 2, "192.0.2.1", limit=4) for n in range(4)] == [True, True, True, False]
    assert [loads.add_transfer(worker, "192.0.2.2", limit=4) for worker in (1, 2)] == [True, False]
    loads.remove_transfer(2, "192.0.2.1")
    assert loads.add_transfer(1, "192.0.2.1", limit=4)


def test_the_transfers_of_a_worker_that_died_count_no_more(loads):
    assert [loads.add_transfer(1, "192.0.2.1", limit=1) for _ in range(2)] == [True, False]
    loads.forget(1)
    assert loads.add_transfer(2, "192.0.2.1", limit=1)
