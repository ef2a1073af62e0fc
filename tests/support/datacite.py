"""A server on loopback that keeps DOIs by the rules in the documentation of DataCite's REST API."""

import json
from base64 import b64decode, b64encode
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import unquote

from lxml import etree

PREFIX, USERNAME, PASSWORD = "10.80000", "TEST.REPOSITORY", "a DataCite pässword"
REQUIRED = {"titles", "creators", "publisher", "publicationYear", "types"}
# An event that does not apply to the state is ignored.
EVENTS = {
    ("draft", "publish"): "findable",
    ("registered", "publish"): "findable",
    ("draft", "register"): "registered",
    ("findable", "hide"): "registered",
}


def error(status, title, **more):
    return status, {"errors": [{"status": str(status), "title": title, **more}]}


def read_xml(encoded):
    resource = etree.fromstring(b64decode(encoded, validate=True))
    return {
        "identifier": resource.findtext("{*}identifier"),
        "titles": [{"title": one.text} for one in resource.iterfind("{*}titles/*")],
        "creators": [{"name": one.text} for one in resource.iterfind("{*}creators/*/{*}creatorName")],
        "publisher": resource.findtext("{*}publisher"),
        "publicationYear": resource.findtext("{*}publicationYear"),
        "types": dict(resource.find("{*}resourceType").attrib),
    }


class Calls(BaseHTTPRequestHandler):
    def answer(self):
        site, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        site.calls.append((self.command, body))
        doi = unquote(self.path.removeprefix("/dois/")).upper()
        if site.fault == "hangs up":
            return
        if isinstance(site.fault, tuple):
            status, document = site.fault
        elif self.headers["Authorization"] != "Basic " + b64encode(f"{USERNAME}:{PASSWORD}".encode()).decode():
            status, document = error(401, "Bad credentials.")
        else:
            status, document = self.put(doi, body) if self.command == "PUT" else self.get_or_delete(doi)
        if self.command != "GET" and site.after_write():
            return
        self.send_response(status)
        self.send_header("Location", f"{site.url}/elsewhere")
        self.end_headers()
        self.wfile.write(document if isinstance(document, bytes) else json.dumps(document).encode())

    do_GET = do_PUT = do_DELETE = answer

    def get_or_delete(self, doi):
        held = self.server.dois.get(doi)
        if held is None:
            return error(404, "The resource you are looking for doesn't exist.")
        if self.command == "GET":
            return 200, {"data": {"id": doi.lower(), "type": "dois", "attributes": held}}
        if held["state"] != "draft":
            return error(405, "Method not allowed")
        del self.server.dois[doi]
        return 204, b""

    def put(self, doi, body):
        given, dois = json.loads(body)["data"], self.server.dois
        if self.headers["Content-Type"] != "application/vnd.api+json" or given["type"] != "dois":
            return error(400, "Bad Request")
        if not doi.startswith(f"{PREFIX}/"):
            return error(403, "You are not authorized to access this resource.")
        attributes = given["attributes"]
        event, xml = attributes.pop("event", None), attributes.pop("xml", None)
        held = dois.get(doi, {"state": "draft", "url": None}) | (read_xml(xml) if xml else {}) | attributes
        held["state"] = EVENTS.get((held["state"], event), held["state"])
        missing = [name for name in ("url", *REQUIRED) if not held.get(name)]
        if held["state"] != "draft" and missing:
            return error(422, "Can't be blank", source=missing[0])
        status, dois[doi] = 200 if doi in dois else 201, held
        return status, {"data": {"id": doi.lower(), "type": "dois", "attributes": held}}

    def log_message(self, *arguments):
        """Keeps the tests' output clean."""


class DataCite(HTTPServer):
    """`fault` is `hangs up`, or a status and a body. If `after_write` gives true, the write's answer is lost."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Calls, bind_and_activate=False)
        self.server_bind()  # the port is ours from now on, and refuses connections until it is `serving`
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.dois, self.calls, self.fault, self.after_write = {}, [], None, lambda: False

    @contextmanager
    def serving(self):
        self.server_activate()
        Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield self
        finally:
            self.shutdown()

    def of(self, pid):
        return self.dois.get(pid.removeprefix("doi:").upper(), {})

    @property
    def environment(self):
        account = {"URL": self.url, "USERNAME": USERNAME, "PASSWORD": PASSWORD}
        return {f"DATAVERSE_DATACITE_{name}": value for name, value in account.items()}
