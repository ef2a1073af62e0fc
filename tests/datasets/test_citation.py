from datetime import UTC, datetime

import pytest

from apps.datasets.models import Dataset
from tests.support.api import data, refusal
from tests.support.rows import grant


@pytest.fixture
def dataset(admin):
    """First published in 2011."""
    dates = {"productionDate": "1999-04", "distributionDate": "500 BC"}
    dataset = admin.create_dataset(**dates, timePeriodCovered=[{"timePeriodCoveredStart": "1987"}])
    admin.publish(dataset)
    Dataset.objects.filter(pk=dataset).update(published_at=datetime(2011, 6, 5, tzinfo=UTC))
    return dataset


def link(client, dataset):
    return client.pid(dataset).replace("doi:", "https://doi.org/")


def cited_date(client, dataset):
    version = client.version(dataset)
    assert f", {version['citationDate'][:4]}, " in version["citation"]
    return version["citationDate"]


def test_a_citation_has_authors_first_year_title_link_publisher_and_major_version(admin, dataset):
    draft = admin.edit(dataset, title="Tides", author=[{"authorName": "Pier Group"}, {"authorName": "Gauge Unit"}])
    opening = f'Pier Group; Gauge Unit, 2011, "Tides", {link(admin, dataset)}, Root'
    assert draft["citation"] == f"{opening}, DRAFT VERSION"
    assert admin.publish(dataset, "minor")["citation"] == f"{opening}, V1"
    admin.edit(dataset)
    assert admin.publish(dataset)["citation"].endswith(", V2")


def test_the_html_citation_links_the_doi_and_keeps_text_as_text(admin, dataset):
    admin.edit(dataset, title="<script>&", author=[{"authorName": "<i>"}])
    url = link(admin, dataset)
    assert data(admin.get(f"datasets/{dataset}/versions/:draft/citation"))["message"] == (
        f'&lt;i&gt;, 2011, "&lt;script&gt;&amp;", <a href="{url}" target="_blank">{url}</a>, Root, DRAFT VERSION'
    )


@pytest.mark.parametrize(
    ("name", "date"),
    [
        ("productionDate", "1999-04-01"),
        ('"productionDate"\n', "1999-04-01"),
        ("timePeriodCoveredStart", "1987-01-01"),
        ("dateOfDeposit", "2011-06-05"),
        ("distributionDate", "2011-06-05"),
    ],
)
def test_the_chosen_field_is_cited_if_it_holds_a_calendar_date(admin, guest, dataset, name, date):
    data(admin.put(f"datasets/{dataset}/citationdate", content=name))
    assert cited_date(guest, dataset) == date


@pytest.mark.parametrize(("method", "content"), [("PUT", ":publicationDate"), ("DELETE", None)])
def test_the_default_is_restored(admin, dataset, method, content):
    data(admin.put(f"datasets/{dataset}/citationdate", content="productionDate"))
    data(admin.request(method, f"datasets/{dataset}/citationdate", content=content))
    assert cited_date(admin, dataset) == "2011-06-05"


@pytest.mark.parametrize(
    ("name", "status", "cause"), [("title", 403, "not a Date"), ("nothing", 400, "not found"), ("", 400, "not found")]
)
def test_only_a_date_field_can_be_chosen(admin, dataset, name, status, cause):
    assert cause in refusal(admin.put(f"datasets/{dataset}/citationdate", content=name), status)


def test_changing_a_public_citation_takes_the_right_to_publish(admin, stranger, dataset):
    grant(stranger, "contributor", "root")
    data(stranger.put(f"datasets/{admin.create_dataset()}/citationdate", content="productionDate"))
    assert "not permitted" in refusal(stranger.put(f"datasets/{dataset}/citationdate", content="productionDate"), 401)
