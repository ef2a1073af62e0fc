"""A SWORD client, and readers of its answers."""

import io
import zipfile
from xml.sax.saxutils import escape

import httpx
from lxml import etree

BASE = "/dvn/api/data-deposit/v1.1/swordv2/"
SIMPLE_ZIP = "http://purl.org/net/sword/package/SimpleZip"
ATOM_ENTRY = {"Content-Type": "application/atom+xml"}
ZIP = {"Content-Type": "application/zip", "Content-Disposition": "filename=data.zip", "Packaging": SIMPLE_ZIP}
COMPLETE = {"In-Progress": "false"}
TERMS = {"title": "Tide gauge readings", "creator": "Harbour Survey Group", "description": "Hourly sea levels."}


def entry(more="", **terms):
    """A valid entry. Keywords add or replace terms, None drops one, and `more` is XML."""
    given = {name: text for name, text in (TERMS | terms).items() if text is not None}
    children = "".join(f"<dcterms:{name}>{escape(text)}</dcterms:{name}>" for name, text in given.items())
    namespaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:dcterms="http://purl.org/dc/terms/"'
    return f"<entry {namespaces}>{children}{more}</entry>"


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def document(response, status=200):
    assert response.status_code == status, response.text
    return etree.fromstring(response.content)


def summary(response, status):
    """The message in an error document."""
    error = document(response, status)
    assert error.tag == "{http://purl.org/net/sword/terms/}error"
    return error.findtext("{*}summary")


def links(receipt):
    return {link.get("rel").rpartition("/")[2]: link.get("href") for link in receipt.findall("{*}link")}


class Sword(httpx.Client):
    """Signs in as an Api's user. Paths are relative to BASE, and the named methods must succeed."""

    def __init__(self, api):
        auth = (api.token, "") if api.token else None
        super().__init__(base_url=api.url + BASE, auth=auth, transport=api.transport, timeout=90, trust_env=False)

    def create(self, alias="root", more="", **terms):
        """Returns the PID."""
        created = self.post(f"collection/dataverse/{alias}", content=entry(more, **terms), headers=ATOM_ENTRY)
        return document(created, 201).findtext("{*}id").partition("/study/")[2]

    def add(self, pid, files):
        return document(self.post(f"edit-media/study/{pid}", content=zipped(files), headers=ZIP), 201)

    def publish(self, pid):
        return document(self.post(f"edit/study/{pid}", headers=COMPLETE))

    def states(self, pid):
        statement = document(self.get(f"statement/study/{pid}"))
        return {category.get("term"): category.text for category in statement.findall("{*}category")}
