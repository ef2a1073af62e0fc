"""Views and streams that misbehave on purpose, on a connection outside any test's transaction."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import Error, connection, transaction
from django.http import HttpResponse, StreamingHttpResponse

from apps.core.clean_requests import ending_clean
from apps.roles.models import Role


@pytest.fixture
def on_a_thread(db):
    with ThreadPoolExecutor(1) as pool:
        yield lambda work: pool.submit(work).result()
        pool.submit(lambda: connection.close()).result()


def answer_of(view):
    return ending_clean(lambda environ, start_response: view())({}, None)


def names():
    return Role.objects.values_list("alias", flat=True).iterator(chunk_size=1)


def test_a_cursor_does_not_outlive_the_view(on_a_thread):
    rows = names()

    def view():
        return HttpResponse(next(rows))

    assert on_a_thread(lambda: answer_of(view)).content
    with pytest.raises(Error, match="closed"):
        on_a_thread(lambda: list(rows))


def test_a_cursor_does_not_outlive_a_piece_of_a_stream(on_a_thread):
    pieces = on_a_thread(lambda: answer_of(lambda: StreamingHttpResponse(names())))
    assert on_a_thread(lambda: next(pieces))
    with pytest.raises(Error, match="closed"):
        on_a_thread(lambda: list(pieces))


@pytest.mark.parametrize(
    "begin", [lambda: transaction.atomic().__enter__(), lambda: connection.cursor().execute("BEGIN")]
)
def test_a_transaction_left_open_is_a_failure_and_does_not_reach_the_next_request(on_a_thread, begin):
    def view():
        if connection.vendor == "sqlite":  # the test's own transaction has the write lock
            connection.ensure_connection()
            connection.transaction_mode = "DEFERRED"
        begin()
        return HttpResponse()

    with pytest.raises(RuntimeError, match="left a transaction open"):
        on_a_thread(lambda: answer_of(view))
    assert on_a_thread(lambda: answer_of(lambda: HttpResponse(str(connection.in_atomic_block)))).content == b"False"
