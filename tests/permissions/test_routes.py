"""Every route and method, tried as every kind of caller against the table."""

import re
from contextlib import contextmanager

import httpx
import pytest
from django.conf import settings
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from apps.ckan_api.protocol.registry import all_actions
from apps.users.models import User
from dataverse_py.wsgi import application
from tests.permissions.rows import EVERYONE
from tests.permissions.table import all_rows
from tests.permissions.world import build_world
from tests.support.api import Api

ROWS = all_rows()
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
DJANGO_ADMIN = "admin"  # the namespace


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), rolled_back():
        transport = httpx.WSGITransport(application)
        yield build_world(
            Api(settings.SITE_URL, django_db_setup.token, transport=transport, identifier="@dataverseAdmin")
        )


def all_data():
    with connection.cursor() as cursor:

        def rows(table):
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            return sorted(map(repr, cursor.fetchall()))

        return {table: rows(table) for table in connection.introspection.table_names()}


def outcome(row, api, names):
    """The status, or `refused` for a 401 or 403 that has changed nothing."""
    with rolled_back(), CaptureQueriesContext(connection) as queries:
        status = row.send(api, names).status_code
        if status not in (401, 403):
            return status
        if not any(re.search(r"\b(INSERT|UPDATE|DELETE)\b", query["sql"]) for query in queries):
            return "refused"
        after = all_data()
    changed = [table for table, rows in all_data().items() if rows != after[table]]
    return f"{status}, but changed {', '.join(changed)}" if changed else "refused"


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.call)
def test_only_those_whom_the_table_names_may_make_the_call(world, db, row):
    outcomes = {who: outcome(row, api, world.names) for who, api in world.callers.items()}
    assert outcomes == {who: row.status if who in row.allowed else "refused" for who in EVERYONE}


def routes(patterns, prefix=""):
    """Each route's pattern and view, Django admin's aside."""
    for entry in patterns:
        route = prefix + str(entry.pattern).removeprefix("^" if prefix else "")
        if not isinstance(entry, URLResolver):
            yield route, entry.callback
        elif entry.namespace != DJANGO_ADMIN:
            yield from routes(entry.url_patterns, route)


def methods_of(view):
    if hasattr(view, "cls"):
        return [method for method in METHODS if hasattr(view.cls, method.lower())]
    return getattr(view, "methods", ["GET"])


def test_every_route_has_a_row_and_every_row_a_route():
    served = {(route, method) for route, view in routes(get_resolver().url_patterns) for method in methods_of(view)}
    missing = [f"{method} {route}" for route, method in sorted(served - {row.route for row in ROWS})]
    assert not missing, "\n".join(["These need a row in tests/permissions/table/:", *missing])
    assert [row.call for row in ROWS if row.route not in served] == []


def test_every_ckan_action_has_a_row():
    called = {found[1] for row in ROWS if (found := re.match(r"/api/(?:3/)?action/(\w+)", row.path))}
    assert set(all_actions()) - called == set()


def admin_pages():
    """An address for each route of Django admin, with 1 for every id."""
    _, site = get_resolver().namespace_dict[DJANGO_ADMIN]
    for name in site.reverse_dict:
        if isinstance(name, str) and name not in ("login", "logout"):
            _, parameters = site.reverse_dict[name][0][0]
            values = {parameter: "users" if parameter == "app_label" else 1 for parameter in parameters}
            yield reverse(f"{DJANGO_ADMIN}:{name}", kwargs=values)


@pytest.mark.parametrize("who", sorted(EVERYONE))
def test_django_admin_opens_only_to_a_superusers_session(world, db, who):
    api, login, pages = world.callers[who], reverse(f"{DJANGO_ADMIN}:login"), sorted(admin_pages())
    cookies = {settings.CSRF_COOKIE_NAME: "t" * 32}

    def open_to(method):
        headers = {"Cookie": "; ".join(map("=".join, cookies.items())), "X-CSRFToken": "t" * 32}
        answers = {page: api.request(method, api.url + page, headers=headers) for page in pages}
        return [page for page, answer in answers.items() if not answer.headers.get("Location", "").startswith(login)]

    assert open_to("GET") == []  # an API token is not enough
    if api.identifier:
        browser = Client()
        browser.force_login(User.objects.get(username=api.identifier[1:]))
        cookies[settings.SESSION_COOKIE_NAME] = browser.session.session_key
    if who == "superuser":
        assert open_to("GET") == pages
    else:
        assert open_to("GET") == open_to("POST") == []
