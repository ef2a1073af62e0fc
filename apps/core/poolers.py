"""Notices a connection pooler that shares PostgreSQL's sessions between its clients, as in transaction mode.

Advisory locks, `SET` and the names by which servers know their peers all belong to a session. Behind such a pooler, a
lock is taken in one session and released in another, and whoever wants it next waits for ever.
"""

from contextlib import closing
from typing import Any

from django.db import connection

from apps.core.errors import Unavailable

ROUNDS = 5
SHARED_SESSIONS = (
    "The database is behind a connection pooler in transaction or statement mode, which breaks the server's locks. "
    "Set its pool_mode to session, or point DATABASE_URL at PostgreSQL itself."
)


def require_own_session() -> None:
    """Leaves nothing behind in any session. A pooler in session mode always passes."""
    if connection.vendor != "postgresql":
        return
    connection.ensure_connection()
    own = connection.connection
    with connection.wrap_database_errors:
        if _session_of(own) == own.get_backend_pid():  # a pooler makes up the id that it greets a client with
            return
        with closing(connection.Database.connect(**connection.get_connection_params())) as other:  # type: ignore[attr-defined]
            other.autocommit = True
            # Twice in a row each: a pooler may hand out the session that was used last, or each one in turn.
            seen = {(client, _session_of(client)) for client in [own, own, other, other] * ROUNDS}
    if len(seen) != 2 or len({session for _, session in seen}) != 2:
        raise Unavailable(SHARED_SESSIONS)


def _session_of(client: Any) -> int:
    with client.cursor() as cursor:
        cursor.execute("SELECT pg_backend_pid()")
        return int(cursor.fetchone()[0])
