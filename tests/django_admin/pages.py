"""Uses Django admin as a browser would: it reads a page's form, changes some values and sends the rest back."""

from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from django.test import Client
from lxml import html


def parse(response):
    assert response.status_code == 200, response.status_code
    return html.fromstring(response.content.decode())


def texts(page, css_class, below=""):
    found = page.xpath(f"//*[contains(concat(' ', @class, ' '), ' {css_class} ')]{below}")
    return [" ".join(element.text_content().split()) for element in found]


def errors(page):
    return texts(page, "errorlist", "/li") or texts(page, "errornote")


def typed(page):
    """The values that the page's form would send."""
    values = {}
    for name, value in page.xpath("//*[@id='content']//form[@method='post']")[0].form_values():
        values.setdefault(name, []).append(value.removeprefix("\n"))
    return values


class CookieClient(Client):
    def request(self, **request):
        try:
            return super().request(**request)
        finally:  # Django's client connects these again, and the next API call would end the test's transaction
            request_started.disconnect(close_old_connections)
            request_finished.disconnect(close_old_connections)


class Pages:
    """Paths are relative to /admin/."""

    def __init__(self, **meta):
        self.client = CookieClient(enforce_csrf_checks=True, **meta)

    def get(self, path, **query):
        return self.client.get(path if path.startswith("/") else f"/admin/{path}", query or None, follow=True)

    def read(self, path, **query):
        return parse(self.get(path, **query))

    def submit(self, path, /, **values):
        """The page that follows. A value of None unticks a box."""
        sent = {name: value for name, value in (typed(self.read(path)) | values).items() if value is not None}
        return parse(self.client.post(path if path.startswith("/") else f"/admin/{path}", sent, follow=True))

    def save(self, path, /, **values):
        page = self.submit(path, **values)
        assert not errors(page)
        assert texts(page, "success")
        return page

    def press(self, path, label, /, **values):
        """Follow an operation's button on the page at `path`, and confirm. Returns the page that follows."""
        (url,) = self.read(path).xpath("//*[@id='content']//a[text()=$label]/@href", label=label)
        return self.submit(url, **values)

    def find(self, model, term):
        """The path of the one object that a search finds."""
        (url,) = self.read(f"{model}/", q=term).xpath("//*[@id='result_list']/tbody/tr/th/a/@href")
        return url.partition("?")[0]

    def column(self, path, name, **query):
        return texts(self.read(path, **query), f"field-{name}")

    def suggestions(self, kind, term):
        groups = self.get(f"suggestions/{kind}/", term=term).json()["results"]
        return [choice["id"] for group in groups for choice in group["children"]]

    def sign_in(self, username, password):
        return self.submit("login/", username=username, password=password)

    @property
    def is_in(self):
        return not self.get("users/user/").redirect_chain
