"""What the table is written in."""

import re
from urllib.parse import urljoin, urlsplit

import httpx
from django.urls import resolve

# Each of these includes the one above it. The roles are held on the dataverse {lab}.
NOBODY = frozenset()
SUPERUSER = NOBODY | {"superuser"}
ADMIN = SUPERUSER | {"admin"}
CURATOR = ADMIN | {"curator"}
CONTRIBUTOR = CURATOR | {"contributor"}
MEMBER = CONTRIBUTOR | {"member"}
SIGNED_IN = MEMBER | {"stranger"}
EVERYONE = SIGNED_IN | {"guest", "preview"}

PREVIEW = frozenset({"preview"})  # holds the private URL of {draft}
SEES_DATAVERSE = MEMBER - {"contributor"}  # a contributor sees unpublished datasets, but no unpublished dataverse

PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Row:
    """A call such as `GET datasets/{draft}`, and who gets `status` for it. Everyone else must be refused.

    The path is below /api/ unless it starts with a slash. `request` goes to httpx: json, content, files or data.
    """

    def __init__(self, call, allowed, status=200, **request):
        self.call, self.allowed, self.status, self.request = call, allowed, status, request
        self.method, path = call.split(" ")
        self.path = path if path.startswith("/") else f"/api/{path}"

    @property
    def route(self):
        return resolve(urlsplit(PLACEHOLDER.sub("1", self.path)).path).route, self.method

    def send(self, api, names):
        return api.request(self.method, urljoin(api.url, filled(self.path, names)), **filled(self.request, names))


class PageRow(Row):
    """A page, asked for as a browser would: with the caller's session and a CSRF token, or the private URL's token."""

    def send(self, api, names):
        cookies = f"csrftoken={'t' * 32}; sessionid={names['sessions'].get(api.identifier, '')}"
        url = httpx.URL(urljoin(api.url, filled(self.path, names)))
        if api.token == names["preview_token"]:
            url = url.copy_add_param("previewToken", api.token)
        headers = {"Cookie": cookies, "X-CSRFToken": "t" * 32}
        return api.using(None).request(self.method, url, headers=headers, **filled(self.request, names))


def action(called, allowed, /, **given):
    """A row for one of CKAN's actions."""
    return Row(f"POST 3/action/{called}", allowed, json=given)


def filled(value, names):
    if isinstance(value, dict):
        return {key: filled(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [filled(item, names) for item in value]
    return PLACEHOLDER.sub(lambda found: str(names[found[1]]), value) if isinstance(value, str) else value
