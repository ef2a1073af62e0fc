from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.harvesting import memberships, stamping
from apps.harvesting.changes import note_unannounced_changes
from apps.oai import verbs
from benchmarks.seeding import add_datasets
from exporters.plugin import installed_exporters
from tests.support.api import data
from tests.support.oai import find, headers_in, text

DC = {"metadataPrefix": "oai_dc"}


def pids_in(page):
    return [pid for pid, _ in headers_in(page)]


@pytest.fixture
def break_exporter(monkeypatch):
    """Has oai_dc give this output, or raise, for the titles that start with Bad."""

    def install(output):
        good = installed_exporters()["oai_dc"]

        def render(version):
            return output() if version.metadata.text("title").startswith("Bad") else good.render(version)

        monkeypatch.setitem(installed_exporters(), "oai_dc", replace(good, render=render))

    return install


@pytest.mark.parametrize("verb", ["ListRecords", "ListIdentifiers"])
def test_pages_count_up_and_end_with_an_empty_token(oai, published, short_pages, verb):
    pids = [published()[1] for _ in range(4)]
    pages = list(oai.pages(verb, **DC))
    tokens = [find(page, "//o:resumptionToken")[0] for page in pages]

    assert sorted(pid for page in pages for pid in pids_in(page)) == sorted(pids)
    assert [(one.get("cursor"), one.get("completeListSize"), bool(one.text)) for one in tokens] == [
        ("0", "4", True),
        ("2", "4", False),
    ]
    assert pids_in(oai.ask(verb, resumptionToken=tokens[0].text)) == pids_in(pages[1])  # it can be used again
    assert oai.error("ListSets", resumptionToken=tokens[0].text) == "badResumptionToken"
    assert oai.error(verb, resumptionToken=tokens[0].text[1:]) == "badResumptionToken"


def test_a_list_of_one_page_has_no_token(oai, published):
    published()
    assert find(oai.ask("ListRecords", **DC), "//o:resumptionToken") == []


def test_writes_during_a_harvest_neither_drop_nor_repeat_a_record(oai, admin, published, short_pages):
    ids = {pid: dataset for dataset, pid in (published() for _ in range(6))}
    order, pages = list(oai.headers()), oai.pages("ListRecords", **DC)
    first = next(pages)
    data(admin.delete(f"datasets/{ids[order[0]]}/destroy"))
    data(admin.delete(f"datasets/{ids[order[4]]}/destroy"))
    for pid in (order[1], order[3]):
        admin.edit(ids[pid], title="Revised")
        admin.publish(ids[pid])
    _, late = published()
    oai.headers()  # as another harvester would, this has them stamped

    assert [pid for page in (first, *pages) for pid in pids_in(page)] == order
    assert {late, order[0], order[1]} <= set(oai.headers(since=first[0].text))


def test_both_ends_of_a_range_count(oai, published, set_clock, short_pages):
    pids = []
    for moment in ("2024-03-01T23:59:59.900", "2024-03-02T00:00:00", "2024-03-02T23:59:59.900", "2024-03-03T00:00:00"):
        set_clock(moment)
        pids.append(published()[1])
        oai.headers()

    assert list(oai.headers(since="2024-03-02", until="2024-03-02")) == pids[1:3]
    assert list(oai.headers(until="2024-03-02")) == pids[:3]
    assert list(oai.headers(since="2024-03-01T23:59:59Z", until="2024-03-01T23:59:59Z")) == pids[:1]
    assert list(oai.headers("ListRecords", since="2024-03-02T00:00:00Z")) == pids[1:]
    assert oai.error("ListRecords", since="2024-03-04", **DC) == "noRecordsMatch"


@pytest.mark.parametrize(
    "output",
    [
        lambda: 1 / 0,
        lambda: (piece() for piece in (lambda: b"<a>" + b"x" * 2**21, lambda: 1 / 0)),
        lambda: b"<a><b></a>",
        lambda: b"<!DOCTYPE a><a/>",
        lambda: b"<a>\xe9</a>",
        lambda: b"",
    ],
    ids=["raises", "raises midway", "ill-formed", "doctype", "not UTF-8", "empty"],
)
def test_a_bad_record_spoils_no_page(oai, published, short_pages, break_exporter, caplog, output):
    break_exporter(output)
    pids = []
    for title in ("Bad", "Good", "Good", "Bad", "Bad", "Bad"):
        pids.append(published(title=title)[1])
        oai.record(pids[-1], "oai_ddi")

    assert list(oai.headers("ListRecords")) == pids[1:3]
    assert oai.error("GetRecord", identifier=pids[0], **DC) == "cannotDisseminateFormat"
    assert f"{pids[0]} cannot be exported as oai_dc" in caplog.text


def test_an_exporter_that_fails_for_all_is_an_outage_and_not_an_empty_list(oai, published, break_exporter, monkeypatch):
    monkeypatch.setattr(verbs, "FAILURES_IN_A_PAGE", 1)
    break_exporter(lambda: 1 / 0)
    published(title="Bad"), published(title="Bad")
    assert oai.send("ListRecords", **DC).status_code == 503


def test_a_page_of_huge_records_ends_early(oai, published, break_exporter, monkeypatch):
    monkeypatch.setattr(verbs, "PAGE_BYTES", 2**20)
    break_exporter(lambda: [b"<?xml version='1.0'?><a xmlns='urn:a'>", *[b"x" * 2**19] * 4, b"</a>"])
    published(title="Bad"), published(title="Bad")
    assert [len(text(page, "//o:metadata")) for page in oai.pages("ListRecords", **DC)] == [2**21, 2**21]


def test_a_harvest_is_asked_to_wait_while_a_backlog_is_stamped(oai, published, monkeypatch):
    for module, name, value in ((stamping, "BATCH", 2), (memberships, "BATCH", 2), (verbs, "CATCH_UP_SECONDS", 0)):
        monkeypatch.setattr(module, name, value)
    pids = {published()[1] for _ in range(3)}
    response = oai.send("ListIdentifiers", **DC)
    assert (response.status_code, response.headers["Retry-After"]) == (503, "30")
    monkeypatch.setattr(verbs, "CATCH_UP_SECONDS", 60)
    assert oai.live() == pids


@pytest.mark.parametrize("datasets", [3, 60])
def test_the_queries_of_a_page_do_not_grow_with_its_records(oai, datasets):
    add_datasets([datasets])
    note_unannounced_changes()
    assert len(oai.headers("ListRecords")) == datasets
    for verb in ("ListIdentifiers", "ListRecords"):
        with CaptureQueriesContext(connection) as queries:
            oai.ask(verb, **DC)
        assert sum("advisory" not in query["sql"] for query in queries) == 11
