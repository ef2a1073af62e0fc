"""Has PostgreSQL keep a statement's plan. Planning a join of five tables takes it longer than running it ten times."""

import hashlib
import re
import time
from collections.abc import Sequence
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary

from django.db import DatabaseError

# A plan made while a table was small would scan it when it has grown, until the table is next analysed.
PLAN_SECONDS = 10
UNKNOWN_STATEMENT, DUPLICATE_STATEMENT = "26000", "42P05"
OUT_OF_RANGE = "22003"  # an argument is cast to its column's type, where plain SQL would find no row

# For each of the driver's connections, when each of its statements was prepared.
_prepared_at: WeakKeyDictionary[Any, dict[str, float]] = WeakKeyDictionary()


class KeptPlan:
    """Use it outside transactions only, where a failed statement spoils nothing."""

    def __init__(self, sql: str, parameters: int) -> None:
        numbers = count(1)
        numbered = re.sub("%[s%]", lambda found: f"${next(numbers)}" if found[0] == "%s" else "%", sql)
        # Named for its text, so that a pooler's other clients can mean nothing else by the name.
        self._sql, self._name = sql, f"lookup_{hashlib.sha256(sql.encode()).hexdigest()[:24]}"
        self._prepare = f"PREPARE {self._name} AS {numbered}"
        self._execute = f"EXECUTE {self._name}" + (f"({', '.join(['%s'] * parameters)})" if parameters else "")

    def execute(self, cursor: Any, parameters: Sequence[object]) -> None:
        """If the session is not the one that it was, as behind a pooler, the statement is sent in full."""
        known, now = _prepared_at.setdefault(cursor.db.connection, {}), time.monotonic()
        try:
            if self._name not in known:
                known[self._name] = now
                cursor.execute(self._prepare)
            elif now - known[self._name] > PLAN_SECONDS:
                known[self._name] = now
                cursor.execute(f"DEALLOCATE {self._name}; {self._prepare}")
            cursor.execute(self._execute, parameters)
        except DatabaseError as error:
            code = getattr(error.__cause__, "pgcode", None)
            if code not in (UNKNOWN_STATEMENT, DUPLICATE_STATEMENT, OUT_OF_RANGE):
                raise
            if code == UNKNOWN_STATEMENT:
                del known[self._name]
            cursor.execute(self._sql, parameters)
