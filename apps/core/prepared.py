"""Compiles a query once. Django takes longer to turn a queryset into SQL than the database takes to answer it.

Only the SQL is kept, never a result. This leans on Django's compiler, and tests/core/test_prepared.py holds it to what
the queryset itself gives.
"""

from collections.abc import Callable, Collection, Sequence
from functools import wraps
from itertools import count
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet
from django.db.models import query as orm
from django.db.models.base import ModelState
from django.db.models.expressions import Col

from apps.core.kept_plans import KeptPlan

P = ParamSpec("P")
Row = TypeVar("Row")

LONGEST_LIST = 12  # each length is a statement of its own, and a longer list takes the usual way
FIRST_STAND_IN = 2**31 - 2**10  # fits any integer column, and is no query's constant


def prepared(build: Callable[P, "QuerySet[Any, Row]"]) -> Callable[P, list[Row]]:
    """For a function whose queryset depends on its arguments alone, and only compares columns with them.

    They are positional, and are integers, texts, UUIDs or lists of those. The result is the rows.
    """
    return _prepared(build, keeps_plan=False)


def prepared_lookup(build: Callable[P, "QuerySet[Any, Row]"]) -> Callable[P, list[Row]]:
    """Like `prepared`, for a query that finds a few rows by a key, so that one plan suits any arguments.

    Outside a transaction, PostgreSQL keeps that plan too.
    """
    return _prepared(build, keeps_plan=True)


def _prepared(build: Callable[P, "QuerySet[Any, Row]"], *, keeps_plan: bool) -> Callable[P, list[Row]]:
    statements: dict[tuple[object, ...], _Statement] = {}
    by_types: dict[tuple[type, ...], _Statement] = {}  # a short cut to those that take no list

    @wraps(build)
    def run(*arguments: Any) -> list[Any]:
        if statement := by_types.get(types := tuple(map(type, arguments))):
            return statement.rows(arguments)
        listed = [(one, isinstance(one, Collection) and not isinstance(one, str)) for one in arguments]
        groups = [[*one] if is_list else [one] for one, is_list in listed]
        values = [value for group in groups for value in group]
        if not all(0 < len(group) <= LONGEST_LIST for group in groups) or not all(map(_is_plain, values)):
            return list(build(*arguments))  # type: ignore[call-arg]
        shape = tuple(tuple(map(type, group)) for group in groups)
        if shape not in statements:
            numbers = count(FIRST_STAND_IN)
            stand_ins = [[_stand_in(kind, next(numbers)) for kind in kinds] for kinds in shape]
            given = [group if is_list else group[0] for group, (_, is_list) in zip(stand_ins, listed, strict=True)]
            queryset = build(*given)  # type: ignore[call-arg, arg-type]
            statements[shape] = _Statement(queryset, [one for group in stand_ins for one in group], keeps_plan)
        if all(map(_is_plain, arguments)):
            by_types[types] = statements[shape]
        return statements[shape].rows(values)

    return run  # type: ignore[return-value]


def only(rows: Sequence[Row]) -> Row | None:
    """Of a query that has at most one."""
    return rows[0] if rows else None


def _is_plain(value: object) -> bool:
    return type(value) in (int, str, UUID)


def _stand_in(kind: type, number: int) -> object:
    return UUID(int=number) if kind is UUID else kind(number)


class _Statement:
    def __init__(self, queryset: Any, stand_ins: Sequence[object], keeps_plan: bool) -> None:
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        self.native_uuids = compiler.connection.features.has_native_uuid_field
        self.sql, parameters = compiler.as_sql()
        places = {self._for_database(one): place for place, one in enumerate(stand_ins)}
        self.parameters = [(places.get(one) if _is_plain(one) else None, one) for one in parameters]
        if len({place for place, _ in self.parameters} - {None}) < len(places):
            raise TypeError(f"This query changes or drops an argument, so it cannot be prepared: {self.sql}")
        on_postgresql = compiler.connection.vendor == "postgresql"
        self.plan = KeptPlan(self.sql, len(parameters)) if keeps_plan and on_postgresql else None
        self.width = compiler.col_count
        self.converters = [*compiler.get_converters([column[0] for column in compiler.select[: self.width]]).items()]
        self.shaped = _shaper(queryset, compiler)

    def rows(self, values: Sequence[object]) -> list[Any]:
        connection = connections[DEFAULT_DB_ALIAS]
        parameters = [one if place is None else self._for_database(values[place]) for place, one in self.parameters]
        with connection.cursor() as cursor:
            if self.plan and connection.autocommit:
                self.plan.execute(cursor, parameters)
            else:
                cursor.execute(self.sql, parameters)
            rows = [list(row[: self.width]) for row in cursor.fetchall()]
        for at, (converters, expression) in self.converters:
            keeps_null = isinstance(expression, Col)
            for convert in converters:
                for row in rows:
                    if row[at] is not None or not keeps_null:
                        row[at] = convert(row[at], expression, connection)
        return [self.shaped(row) for row in rows]

    def _for_database(self, value: object) -> Any:
        return value.hex if isinstance(value, UUID) and not self.native_uuids else value


class _InstanceMaker:
    """Stands in for a model's `from_db`, without the defaults, signals and descriptors that no loaded row needs."""

    def __init__(self, model: Any) -> None:
        if model.__init__ is not Model.__init__ or model.from_db.__func__ is not vars(Model)["from_db"].__func__:
            raise TypeError(f"{model.__name__} makes its own instances, so its queries cannot be prepared.")
        self._model = model

    def from_db(self, alias: str, names: Sequence[str], values: Sequence[object]) -> Any:
        made, state = self._model.__new__(self._model), ModelState()
        state.adding, state.db = False, alias
        made._state = state
        vars(made).update(zip(names, values, strict=True))
        return made


def _shaper(queryset: Any, compiler: Any) -> Callable[[list[Any]], Any]:
    """Makes of a row what the queryset would."""
    kind = queryset._iterable_class
    if kind is orm.FlatValuesListIterable:
        return lambda row: row[0]
    if kind is orm.ValuesListIterable:
        return tuple
    if kind is not orm.ModelIterable or queryset._prefetch_related_lookups or queryset._known_related_objects:
        raise TypeError("A prepared query gives models or a values_list, and starts from a model's own manager.")
    info, annotations = compiler.klass_info, [*compiler.annotation_col_map.items()]
    own = slice(info["select_fields"][0], info["select_fields"][-1] + 1)
    names = [column[0].target.attname for column in compiler.select[own]]
    populators = orm.get_related_populators(info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]
    maker, nested = _InstanceMaker(info["model"]), list[Any](populators)
    for populator in nested:
        populator.model_cls = _InstanceMaker(populator.model_cls)
        nested += populator.related_populators

    def model(row: list[Any]) -> Any:
        made = maker.from_db(DEFAULT_DB_ALIAS, names, row[own])
        for populator in populators:
            populator.populate(row, made)
        for name, at in annotations:
            setattr(made, name, row[at])
        return made

    return model
