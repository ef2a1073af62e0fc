"""Reads the pages as a browser would, in the test's process."""

from urllib.parse import urlencode

from django.conf import settings
from django.test import Client
from lxml import html

from apps.operations.queue import run_next_task
from apps.users.models import User
from tests.support.api import Api


def session_of(api):
    """The key of a new session for the client's user."""
    browser = Client()
    browser.force_login(User.objects.get(username=api.identifier[1:]))
    return browser.session.session_key


class Visitor(Api):
    """The client's user, signed in by a session and without their token. Paths are relative to the site."""

    def __init__(self, api):
        super().__init__(api.url, transport=api.transport, identifier=api.identifier)
        self.base_url = api.url
        if api.identifier:
            self.cookies.set(settings.SESSION_COOKIE_NAME, session_of(api))

    def read(self, path, status=200, **query):
        """The parsed page, after any redirects."""
        response = self.get(path, params=query or None, follow_redirects=True)
        assert response.status_code == status, response.text
        return html.fromstring(response.text)


def words(element):
    return " ".join(element.text_content().split())


def texts(page, css_class, below=""):
    found = page.xpath(f".//*[contains(concat(' ', @class, ' '), ' {css_class} ')]{below}")
    return [words(element) for element in found]


def href(page, text):
    """Of the one link whose words begin with the text."""
    (address,) = {link.get("href") for link in page.iter("a") if words(link).startswith(text)}
    return address


def landing(api, dataset, **query):
    """The address of a dataset's page."""
    return f"/dataset.xhtml?{urlencode({'persistentId': api.pid(dataset), **query})}"


def run_tasks():
    while run_next_task("test"):
        pass
