import pytest

from tests.support.api import data, refusal
from tests.support.files import embargo, unchanged
from tests.support.rows import grant


@pytest.fixture
def file(admin, dataset, set_clock):
    set_clock("2020-01-15T12:00:00")
    return admin.add_file(dataset)


def lift(client, dataset, file):
    return client.post(f"datasets/{dataset}/files/actions/:unset-embargo", json={"fileIds": [file]})


@pytest.mark.parametrize(("restricted", "afterwards"), [(False, 200), (True, 403)])
def test_an_embargo_ends_at_midnight_utc_with_no_write(admin, guest, dataset, file, set_clock, restricted, afterwards):
    data(admin.put(f"files/{file}/restrict", json=restricted))
    data(embargo(admin, dataset, [file], "2021-03-01", reason="Until the paper is out."))
    admin.publish(dataset)
    shown = data(guest.get(f"files/{file}"))["dataFile"]["embargo"]
    assert shown == {"dateAvailable": "2021-03-01", "reason": "Until the paper is out."}
    set_clock("2021-02-28T23:59:59")
    assert guest.get(f"access/datafile/{file}").status_code == 403
    set_clock("2021-03-01T00:00:00")
    assert guest.get(f"access/datafile/{file}").status_code == afterwards


def test_the_dataset_is_cited_by_the_year_in_which_its_first_release_opens(admin, dataset, file):
    data(embargo(admin, dataset, [file], "2021-03-01"))
    released = admin.publish(dataset)
    assert (released["publicationDate"], released["citationDate"]) == ("2020-01-15", "2021-03-01")
    assert ", 2021, " in released["citation"]


def test_an_editor_decides_before_the_release_and_a_superuser_after_it(admin, guest, stranger, dataset, file):
    grant(stranger, "curator", dataset)
    data(embargo(stranger, dataset, [file]))
    data(lift(stranger, dataset, file))
    assert "embargo" not in data(stranger.get(f"files/{file}"))["dataFile"]
    data(embargo(stranger, dataset, [file]))
    admin.publish(dataset)
    assert stranger.get(f"access/datafile/{file}").status_code == 200

    unpublished = admin.add_file(dataset)
    with unchanged(admin, dataset):
        assert "Only a superuser" in refusal(lift(stranger, dataset, file), 401)
        assert "Only a superuser" in refusal(embargo(stranger, dataset, [unpublished, file], "2020-01-16"), 401)
    data(lift(admin, dataset, file))
    assert guest.get(f"access/datafile/{file}").status_code == 200


@pytest.mark.parametrize(
    ("months", "until", "cause"),
    [
        ("-1", "2020-01-15", "in the future"),
        ("-1", "2020-02-30", "dateAvailable"),
        ("-1", None, "dateAvailable"),
        ("0", "2020-01-16", "No embargoes"),
        ("12", "2021-01-16", "at most 12 months"),
    ],
)
def test_a_date_out_of_bounds_is_refused(admin, dataset, file, months, until, cause):
    admin.set_setting(":MaxEmbargoDurationInMonths", months)
    with unchanged(admin, dataset):
        assert cause in refusal(embargo(admin, dataset, [file], until), 400)


def test_the_last_day_of_the_sites_limit_is_allowed(admin, dataset, file):
    admin.set_setting(":MaxEmbargoDurationInMonths", "12")
    assert data(embargo(admin, dataset, [file], "2021-01-15"))["message"] == "Files were embargoed"


def test_another_datasets_file_is_refused(admin, dataset, file):
    foreign = admin.add_file(other := admin.create_dataset())
    with unchanged(admin, dataset), unchanged(admin, other):
        assert f"File {foreign} is not in this dataset" in refusal(embargo(admin, dataset, [file, foreign]), 400)
