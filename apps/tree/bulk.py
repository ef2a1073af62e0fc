"""Inserts many rows of one model at a fraction of `bulk_create`'s cost, for writes that hold a lock meanwhile."""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

from apps.tree.models import Node

ROWS_IN_A_STATEMENT = 500
# The drivers accept these fields' values as they are.
PLAIN_FIELDS = (models.IntegerField, models.CharField, models.TextField, models.BooleanField, models.ForeignKey)


def insert_nodes(nodes: Sequence[Node]) -> None:
    """Inserts nodes of one kind, which `bulk_create` refuses to do for a child model. Each gets its id."""
    if nodes:
        _insert(Node, nodes)
        for node in nodes:
            node.pk = node.id
        insert_rows(nodes)


def insert_rows(objects: Sequence[models.Model]) -> None:
    """Inserts objects of one model, and gives each its id. Unlike `save`, it does not look up related objects' ids."""
    if objects:
        _insert(type(objects[0]), objects)


def insert_values(
    table: str, fields: Sequence["models.Field[Any, Any]"], objects: Sequence[object], *, returning: str = ""
) -> list[Any]:
    """Inserts these fields of the objects into a table with the same columns. Returns the `returning` column."""
    database, returned = connections[DEFAULT_DB_ALIAS], []
    columns = ", ".join(database.ops.quote_name(str(field.column)) for field in fields)
    row = f"({', '.join(['%s'] * len(fields))})"
    with database.cursor() as cursor:
        for start in range(0, len(objects), ROWS_IN_A_STATEMENT):
            some = objects[start : start + ROWS_IN_A_STATEMENT]
            values = list(chain.from_iterable(zip(*(_column(field, some) for field in fields), strict=True)))
            statement = f"INSERT INTO {table} ({columns}) VALUES {', '.join([row] * len(some))}"
            cursor.execute(f"{statement} RETURNING {returning}" if returning else statement, values)
            if returning:
                returned += [value for (value,) in cursor.fetchall()]
    return returned


def _insert(model: type[models.Model], objects: Sequence[models.Model]) -> None:
    meta = model._meta
    key = meta.auto_field
    fields = [field for field in meta.local_concrete_fields if field is not key]
    ids = insert_values(f'"{meta.db_table}"', fields, objects, returning=str(key.column) if key else "")
    if key:
        for one, pk in zip(objects, ids, strict=True):
            setattr(one, key.attname, pk)
    for one in objects:
        one._state.adding, one._state.db = False, DEFAULT_DB_ALIAS


def _column(field: "models.Field[Any, Any]", objects: Sequence[object]) -> list[Any]:
    values = list(map(attrgetter(field.attname), objects))
    if isinstance(field, PLAIN_FIELDS):
        return values
    database = connections[DEFAULT_DB_ALIAS]
    if values.count(values[0]) == len(values):
        return [field.get_db_prep_save(values[0], database)] * len(values)
    return [field.get_db_prep_save(value, database) for value in values]
