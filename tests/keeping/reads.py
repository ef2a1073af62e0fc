"""Asks a site every read, and gives the answers without what differs between two faithful copies."""

import io
import json
import re
import subprocess
import sys
import zipfile

import httpx
from rdflib import BNode, Graph

from dataverse_py.home import create_home
from tests.support.servers import REPOSITORY

SAME_ADDRESS = {"DATAVERSE_SITE_URL": "http://127.0.0.1:8080", "DATAVERSE_S3_DIRECT": "off"}
LEAVES_A_TRACE = re.compile(r"^/api/access/|/download\b|/r/|/api-token")
HEADERS = ("content-type", "content-disposition", "location")
RDF = {"application/rdf+xml": "xml", "text/turtle": "turtle", "text/n3": "n3", "application/n-triples": "nt"}
PASSING = [
    (r"s3://(bucket-\w+:)?", "file://"),  # a storageIdentifier says where the bytes are now
    (r"(<responseDate>|<title>ERROR</title><updated>)[^<]*", r"\1"),
    (r'(name="csrfmiddlewaretoken" value=")\w+', r"\1"),
    (r'"score": ?[0-9.e-]+', '"score":0'),  # which depends on the deleted documents that an index still holds
]


def furnish(site):
    """Gives the reads, with downloads and signing in last, since they change counts and times."""
    create_home(site.home)
    command = [sys.executable, "-m", "tests.keeping.furnishing"]
    ran = subprocess.run(command, env=site.environment, cwd=REPOSITORY, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return sorted(json.loads(ran.stdout), key=lambda read: bool(LEAVES_A_TRACE.search(read["path"])))


def answers(site, reads):
    """Starts the site, and stops it again."""
    site.launch("--workers", "1")
    try:
        with httpx.Client(base_url=site.url, timeout=90, trust_env=False) as client:
            return {name_of(read): _answer(client, read) for read in reads}
    finally:
        site.stop()


def name_of(read):
    return f"{read['caller']}: {read['method']} {read['path']} {read['content']}".strip()


def _answer(client, read):
    client.cookies.clear()
    answer = client.request(read["method"], read["path"], headers=read["headers"], content=read["content"])
    shown = {"status": answer.status_code} | {name: answer.headers[name] for name in HEADERS if name in answer.headers}
    if shown.get("content-type") == "application/zip":
        with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
            return shown | {"body": {name: _text(archive.read(name)) for name in archive.namelist()}}
    text = _text(answer.content)
    if "/swordv2/collection/" in read["path"]:  # a feed that is dated now
        text = re.sub(r"<updated>[^<]*", "<updated>", text)
    if syntax := _rdf_syntax(shown.get("content-type", ""), text):  # whose statements come in any order
        triples = Graph().parse(data=text, format=syntax)
        said = [["_" if isinstance(term, BNode) else term.n3() for term in triple] for triple in triples]
        return shown | {"body": sorted(map(" ".join, said))}
    return shown | {"body": json.loads(text) if "json" in shown.get("content-type", "") else text}


def _rdf_syntax(content_type, text):
    """JSON-LD only with DCAT's own context, for the parser would fetch any other."""
    is_dcat = "json" in content_type and re.match(r'\{\s*"@context":\s*\{[^{}]*"dcat":', text) and '"@graph"' in text
    return "json-ld" if is_dcat else RDF.get(content_type.partition(";")[0])


def _text(content):
    text = content.decode(errors="backslashreplace")
    for pattern, instead in PASSING:
        text = re.sub(pattern, instead, text)
    return text


def differences(expected, found, place="", *, more_allowed=False):
    """Where two answers differ. With `more_allowed`, an object may have gained keys."""
    if isinstance(expected, dict) and isinstance(found, dict):
        for key in expected if more_allowed else expected | found:
            pair = expected.get(key, "(absent)"), found.get(key, "(absent)")
            yield from differences(*pair, f"{place} / {key}", more_allowed=more_allowed)
    elif isinstance(expected, list) and isinstance(found, list) and len(expected) == len(found):
        for number, pair in enumerate(zip(expected, found, strict=True)):
            yield from differences(*pair, f"{place} / {number}", more_allowed=more_allowed)
    elif expected != found:
        was, now = repr(expected), repr(found)
        start = max(next((at for at, pair in enumerate(zip(was, now, strict=False)) if len(set(pair)) > 1), 0) - 60, 0)
        yield f"{place}: {was[start : start + 200]} became {now[start : start + 200]}"


def require_same(expected, found, *, more_allowed=False):
    if differing := list(differences(expected, found, more_allowed=more_allowed)):
        raise AssertionError("\n".join([f"{len(differing)} differences:", *differing[:60]]))
