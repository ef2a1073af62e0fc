"""Any model's rows as JSON lines and back, in a form that owes nothing to either database."""

import base64
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import orjson
from django.db import connection, transaction
from django.db.models import AutoField, Field, JSONField, Max, Model, TextField
from django.db.models.functions import Cast

ROWS_AT_ONCE, BYTES_AT_ONCE = 100, 2**22


@contextmanager
def snapshot() -> Iterator[None]:
    """All queries in the block see the database at one moment, and hold up no write."""
    connection.ensure_connection()
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def column_names(model: type[Model]) -> list[str]:
    return list(_fields(model))


def lines_of(model: type[Model]) -> Iterator[bytes]:
    """JSON is kept as its text, so that its null stays apart from SQL's, and its numbers as they are written."""
    wanted = [
        Cast(one.attname, TextField()) if isinstance(one, JSONField) else one.attname for one in _fields(model).values()
    ]
    for row in model._base_manager.order_by(model._meta.pk.attname).values_list(*wanted).iterator(ROWS_AT_ONCE):
        yield orjson.dumps(row, default=_as_text, option=orjson.OPT_APPEND_NEWLINE)


def load(model: type[Model], names: list[str], lines: Iterable[bytes]) -> None:
    """In place of any rows that a migration has put there. No default, check or `save` of the model has a say."""
    quote, fields = connection.ops.quote_name, [_fields(model)[name] for name in names]
    table, row = quote(model._meta.db_table), f"({', '.join(['%s'] * len(names))})"
    insert = f"INSERT INTO {table} ({', '.join(map(quote, names))}) VALUES "
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")
        database = cursor.db  # not through the proxy, which each value would pay for
        for batch in _bounded(lines):
            values = [
                value if isinstance(field, JSONField) else field.get_db_prep_save(field.to_python(value), database)
                for line in batch
                for field, value in zip(fields, orjson.loads(line), strict=True)
            ]
            cursor.execute(insert + ", ".join([row] * len(batch)), values)


def last_id(model: type[Model]) -> int:
    """The highest that was ever given out, or 0. That of a deleted row counts, for events and citations name it."""
    if not isinstance(model._meta.pk, AutoField):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", _sequence_of(model))
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        given = cursor.fetchone()[0]
    return int(max(given or 0, model._base_manager.aggregate(last=Max("pk"))["last"] or 0))


def continue_ids(model: type[Model], last: int) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*_sequence_of(model), last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [model._meta.db_table, last])


def _fields(model: type[Model]) -> dict[str, "Field[Any, Any]"]:
    return {str(one.column): one for one in model._meta.local_fields if one.column and not one.generated}


def _sequence_of(model: type[Model]) -> list[str]:
    return [connection.ops.quote_name(model._meta.db_table), str(model._meta.pk.column)]


def _as_text(value: object) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _bounded(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += len(line)
        if len(batch) == ROWS_AT_ONCE or size > BYTES_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
