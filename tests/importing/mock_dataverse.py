"""A Dataverse on loopback that answers in the ways in which a real one differs from this product."""

import hashlib
import json
import re
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qsl, urlsplit

from tests.support.api import unique
from tests.support.bodies import version_body

TOKEN = "the-token-of-the-source"
CC0 = {"name": "CC0 1.0", "uri": "http://creativecommons.org/publicdomain/zero/1.0"}
ALIAS = "elsewhere"


@dataclass
class Asked:
    path: str
    query: dict
    headers: dict


def ok(data, **more):
    return 200, {}, json.dumps({"status": "OK", "data": data, **more}).encode()


def error(status, message="No.", **headers):
    return status, headers, json.dumps({"status": "ERROR", "message": message}).encode()


@contextmanager
def serving(answer):
    """Gives the URL of a server whose answers are a function's: a status, headers and bytes."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            status, headers, body = answer(Asked(url.path, dict(parse_qsl(url.query)), dict(self.headers)))
            with suppress(ConnectionError):
                self.send_response(status)
                for name, value in ({"Content-Length": len(body)} | headers).items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def version(number, files=(), state="RELEASED", beside=None, **values):
    """`number` is such as 1.0, or DRAFT. The other keywords are metadata."""
    numbered = {"versionState": "DRAFT"}
    if number != "DRAFT":
        major, minor = map(int, number.split("."))
        released = f"20{10 + major}-0{minor + 1}-15T12:00:00Z"
        numbered = {"versionState": state, "versionNumber": major, "versionMinorNumber": minor, "releaseTime": released}
    times = {"createTime": "2010-01-02T03:04:05Z", "lastUpdateTime": "2010-06-07T08:09:10Z"}
    return version_body({**numbered, **times, "license": CC0, "files": list(files), **(beside or {})}, **values)


class MockDataverse:
    """Holds one dataverse, `top`. `faults` maps paths to functions that may answer in its place."""

    def __init__(self):
        self._ids = count(100)
        self.url, self.asked, self.faults = "", [], {}
        self.dataverses, self.contents, self.versions, self.bytes, self.harvested = {}, {}, {}, {}, []
        self.top = self.add_dataverse(None, ALIAS, ownerId=1)

    def add_dataverse(self, parent, alias, blocks=("citation",), facets=("subject",), **more):
        number = next(self._ids)
        contacts = [{"displayOrder": 0, "contactEmail": "lab@example.org"}]
        described = {"id": number, "alias": alias, "name": f"The {alias}", "dataverseContacts": contacts}
        self.dataverses[number] = described | {"isReleased": True, "blocks": blocks, "facets": facets} | more
        self.contents[number] = []
        if parent:
            self.dataverses[number]["ownerId"] = parent
            self.contents[parent].append({"type": "dataverse", "id": number, "title": f"The {alias}"})
        return number

    def add_dataset(self, *versions, parent=None, **more):
        """Versions come oldest first. Returns its id there, and its PID."""
        item = {"type": "dataset", "id": next(self._ids), "protocol": "doi", "authority": "10.5072"}
        item |= {"identifier": unique("OLD/").upper(), **more}
        self.contents[parent or self.top].append(item)
        self.versions[item["id"]] = list(versions)
        return item["id"], "{protocol}:{authority}/{identifier}".format(**item)

    def file(self, label, content=None, algorithm="MD5", listed=None, **more):
        """`listed` adds to the version's part of the listing, and the other keywords to the file's own."""
        number, content = next(self._ids), f"All about {label}\n".encode() if content is None else content
        self.bytes[number] = content
        checksum = {"type": algorithm, "value": hashlib.new(algorithm.replace("-", ""), content).hexdigest()}
        data_file = {"id": number, "filesize": len(content), "checksum": checksum, "rootDataFileId": -1, **more}
        return {"label": label, "restricted": False, "dataFile": data_file, **(listed or {})}

    def path_of(self, file):
        return f"access/datafile/{file['dataFile']['id']}"

    def downloads(self):
        return [asked.path.removeprefix("/api/") for asked in self.asked if "/access/" in asked.path]

    def __call__(self, asked):
        self.asked.append(asked)
        path, token = asked.path.removeprefix("/api/"), asked.headers.get("X-Dataverse-key")
        if path in self.faults and (answer := self.faults[path](asked)):
            return answer
        if token not in (None, TOKEN):
            return error(401, f"Bad api key {token}")
        if found := re.fullmatch(r"dataverses/([^/]+)/?(.*)", path):
            return self._dataverse(*found.groups(), token)
        if found := re.fullmatch(r"datasets/(\d+)/versions/?([^/]*)(/files)?", path):
            return self._versions(int(found[1]), found[2], found[3], asked.query, token)
        if found := re.fullmatch(r"access/datafile/(\d+)", path):
            return (200, {}, self.bytes[int(found[1])]) if int(found[1]) in self.bytes else error(404)
        return ok({"items": [{"global_id": pid} for pid in self.harvested]} if path == "search" else [])

    def _dataverse(self, reference, part, token):
        found = next((one for one in self.dataverses.values() if reference in (str(one["id"]), one["alias"])), None)
        found = found or self.dataverses[self.top]
        if not token and not found.get("isReleased", found.get("public")):
            return error(401)
        parts = {"": found, "contents": self.contents[found["id"]], "facets": found["facets"], "links": {}}
        return ok((parts | {"metadatablocks": [{"name": name} for name in found["blocks"]]}).get(part, []))

    def _versions(self, dataset, reference, files, query, token):
        def number(one):
            return f"{one['versionNumber']}.{one['versionMinorNumber']}" if "versionNumber" in one else ":draft"

        seen = {number(one): one for one in self.versions[dataset] if token or one["versionState"] == "RELEASED"}
        if not reference:
            return ok([one | {"files": None} for one in reversed(seen.values())])
        if reference not in seen:
            return error(404 if token else 401)
        listed, offset = seen[reference]["files"], int(query.get("offset", 0))
        page = listed[offset : offset + int(query.get("limit", len(listed)))]
        return ok(page, totalCount=len(listed)) if files else ok(seen[reference])
