"""Fills in and sends a page's forms as a browser without scripts does."""

import re

from lxml import html

from tests.support.visitors import words


def page_of(response, status=200):
    assert response.status_code == status, response.text
    return html.fromstring(response.text)


def lands(response):
    """Where a form that was accepted leads."""
    assert response.status_code == 302, response.text
    return response.headers["Location"]


class Form:
    """The form of a page that has the input `having`, or else its first. `values` holds a list for each name."""

    def __init__(self, visitor, path, having=None, status=200):
        self.visitor, self.path, self.having = visitor, path, having
        self.show(visitor.get(path), status)

    def show(self, response, status):
        self.page = page_of(response, status)
        self.element = self.page.xpath(f"//main//form[.//*[@name='{self.having or 'csrfmiddlewaretoken'}']]")[0]
        self.values = {}
        for control in self.element.xpath(".//*[self::input or self::select or self::textarea][@name]"):
            if (value := self._value(control)) is not None:
                self.values.setdefault(control.name, []).append(value)
        return self

    def send(self, changes=(), files=None, **named):
        values = self.values | dict(changes) | named
        return self.visitor.post(self.element.action or self.path, data=values, files=files)

    def again(self, changes=(), status=400, **named):
        """Sends it, and becomes the form that comes back."""
        return self.show(self.send(changes, **named), status)

    @property
    def problems(self):
        """By the id of the input or group that each is tied to."""
        found = {}
        for control in self.element.xpath(".//*[@aria-describedby]"):
            for described in control.get("aria-describedby").split():
                if "errorlist" in (note := self.page.get_element_by_id(described)).classes:
                    found[control.get("id")] = words(note)
        return found

    @property
    def alert(self):
        return " ".join(map(words, self.page.xpath("//*[@role='alert']")))

    @staticmethod
    def _value(control):
        if control.tag == "textarea":
            return re.sub(r"\r\n|\r|\n", "\r\n", (control.text or "").removeprefix("\n"))
        if control.tag == "select":
            return (control.xpath("option[@selected]") or control.xpath("option"))[0].get("value")
        if control.checkable:
            return control.get("value", "on") if control.checked else None
        return None if control.type == "file" else re.sub("[\r\n]", "", control.get("value", ""))
