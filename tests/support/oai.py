"""A harvester that holds every answer to the protocol's envelope."""

import re
from dataclasses import dataclass

from lxml import etree

OAI = "{http://www.openarchives.org/OAI/2.0/}"
NAMESPACES = {"o": OAI.strip("{}"), "dc": "http://purl.org/dc/elements/1.1/"}


def find(element, path):
    return element.xpath(path, namespaces=NAMESPACES)


def text(element, path):
    return find(element, f"string({path})")


@dataclass(frozen=True)
class Header:
    datestamp: str
    specs: list
    deleted: bool


def headers_in(page):
    return [
        (
            text(one, "o:identifier"),
            Header(text(one, "o:datestamp"), find(one, "o:setSpec/text()"), one.get("status") == "deleted"),
        )
        for one in find(page, "//o:header")
    ]


def read_answer(response):
    assert (response.status_code, response.headers["Content-Type"]) == (200, "text/xml; charset=UTF-8"), response.text
    page = etree.fromstring(response.content)
    assert [page.tag, page[0].tag, page[1].tag] == [f"{OAI}OAI-PMH", f"{OAI}responseDate", f"{OAI}request"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", page[0].text)
    return page


class Harvester:
    """`since` stands for the argument `from`."""

    def __init__(self, api):
        self.api, self.url = api, f"{api.url}/oai"

    def send(self, verb, **arguments):
        named = {"from" if name == "since" else name: value for name, value in arguments.items()}
        return self.api.get(self.url, params={"verb": verb, **named})

    def ask(self, verb, **arguments):
        page = read_answer(self.send(verb, **arguments))
        assert page[2].tag == OAI + verb, page[2].text
        return page

    def error(self, verb, **arguments):
        return text(read_answer(self.send(verb, **arguments)), "o:error/@code")

    def pages(self, verb, **arguments):
        page = self.ask(verb, **arguments)
        yield page
        while token := text(page, "//o:resumptionToken"):
            yield (page := self.ask(verb, resumptionToken=token))

    def headers(self, verb="ListIdentifiers", **arguments):
        """A whole list by identifier, in which none may come twice."""
        arguments = {"metadataPrefix": "oai_dc"} | arguments
        if self.error(verb, **arguments) == "noRecordsMatch":
            return {}
        listed = [one for page in self.pages(verb, **arguments) for one in headers_in(page)]
        assert len(listed) == len(dict(listed))
        return dict(listed)

    def live(self, **arguments):
        return {pid for pid, header in self.headers(**arguments).items() if not header.deleted}

    def record(self, pid, prefix="oai_dc"):
        return self.ask("GetRecord", identifier=pid, metadataPrefix=prefix)
