import json
from datetime import UTC, datetime
from itertools import count, islice, repeat

import pytest

from exporters.pieces import BATCH, SMALL_BYTES, json_pieces, whole_if_small


def written(value):
    return json.loads(b"".join(json_pieces(value)))


@pytest.mark.parametrize("length", [0, 1, BATCH, BATCH + 1, 2 * BATCH])
def test_an_iterator_is_a_list_at_any_depth(length):
    def document(kind):
        rows = kind({"text": "\0]", "inner": kind(range(number % 3))} for number in range(length))
        return {"before": "\0", "rows": rows, "bare": kind(kind([]) for _ in range(length))}

    assert written(document(iter)) == document(list)


def test_a_list_is_read_only_as_far_as_it_is_written():
    numbers = count()
    start = b"".join(islice(json_pieces({"rows": numbers}), 2))
    assert start.startswith(b'{"rows":[0,1,')
    assert next(numbers) == BATCH


def test_times_are_written_to_the_second():
    assert written(datetime(2024, 5, 2, 10, 30, 15, 999, tzinfo=UTC)) == "2024-05-02T10:30:15Z"


def test_what_has_no_json_form_is_an_error():
    with pytest.raises(TypeError):
        written({"a": object()})


def test_small_output_is_joined():
    assert whole_if_small(repeat(b"a" * (SMALL_BYTES // 2), 2)) == b"a" * SMALL_BYTES


def test_large_output_is_not_read_ahead_and_loses_nothing():
    pieces = [b"a" * SMALL_BYTES, b"b", b"c", b"d"]
    source = iter(pieces)
    whole_if_small(source)
    assert list(source) == [b"c", b"d"]
    assert list(whole_if_small(iter(pieces))) == pieces
