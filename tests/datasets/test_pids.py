import re

import pytest

from apps.datasets.pids import Pid, parse_pid
from tests.support.api import data, refusal


def by_pid(client, pid, below=""):
    return client.get(f"datasets/:persistentId{below}", params={"persistentId": pid})


def test_a_new_dataset_gets_a_test_doi(admin):
    assert re.fullmatch(r"doi:10\.5072/FK2/[A-Z0-9]{6}", admin.pid(admin.create_dataset()))


@pytest.mark.parametrize("prefix", ["doi:", " DOI:", "https://doi.org/", "http://dx.doi.org/", "doi.org/"])
def test_a_doi_is_found_in_any_form_and_letter_case_and_shown_as_minted(admin, prefix):
    admin.set_setting(":Authority", "10.1234")
    admin.set_setting(":Shoulder", "tide/")
    pid = admin.pid(admin.create_dataset())
    assert pid.startswith("doi:10.1234/tide/")
    for spell in (str.lower, str.upper):
        spelled = prefix + spell(pid.removeprefix("doi:"))
        assert data(by_pid(admin, spelled, "/versions/:draft"))["datasetPersistentId"] == pid


def test_a_url_may_have_its_slashes_escaped(admin):
    pid = admin.pid(dataset := admin.create_dataset())
    assert data(by_pid(admin, "https://doi.org/" + pid.removeprefix("doi:").replace("/", "%2F")))["id"] == dataset


def test_only_ascii_letters_are_folded():
    assert parse_pid("doi:10.1/aé").key == parse_pid("doi:10.1/Aé").key != parse_pid("doi:10.1/AÉ").key


def test_a_taken_doi_is_not_minted_again(admin, monkeypatch):
    drawn = iter(["FK2/SAME", "fk2/same", "FK2/OTHER"])
    monkeypatch.setattr("apps.datasets.services.editing.random_pid", lambda: Pid("doi", "10.5072", next(drawn)))
    assert [admin.pid(admin.create_dataset()) for _ in range(2)] == ["doi:10.5072/FK2/SAME", "doi:10.5072/FK2/OTHER"]


@pytest.mark.parametrize(
    ("pid", "status", "cause"),
    [
        ("", 400, "persistentId query parameter must be present"),
        ("FK2/ABC123", 400, "not a persistent identifier"),
        ("https://example.org/10.5072/FK2/ABC123", 400, "not a persistent identifier"),
        ("https://doi.org/10.5072/%00", 400, "not a persistent identifier"),
        ("doi:10.5072/FK2/NOSUCH1", 404, "doi:10.5072/FK2/NOSUCH1 not found"),
        ("https://hdl.handle.net/1902.1/123", 404, "hdl:1902.1/123 not found"),
    ],
)
def test_a_bad_or_unknown_pid_is_named(admin, pid, status, cause):
    assert cause in refusal(by_pid(admin, pid), status)


@pytest.mark.parametrize(("reference", "status"), [("abc", 400), ("-1", 400), ("9" * 30, 400), ("999999", 404)])
def test_a_bad_or_unknown_id_is_named(admin, reference, status):
    assert reference in refusal(admin.get(f"datasets/{reference}"), status)
