import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.api import data, refusal
from tests.support.files import embargo


@pytest.fixture
def listed(admin, guest, dataset):
    """Gives the names on a page of the second release, and the total."""
    admin.add_file(dataset, "d.txt", b"4444", description="Marées at 100%", categories=["Data", "Été"])
    admin.add_file(dataset, "b.csv", b"1", restrict=True, categories=["Data set"])
    admin.publish(dataset)
    opens = admin.add_file(dataset, "c.txt", b"22")
    stays_closed = admin.add_file(dataset, "a_1.pdf", b"333", restrict=True)
    data(embargo(admin, dataset, [opens, stays_closed]))
    admin.publish(dataset)
    admin.add_file(dataset, "draft.txt", categories=["Data"])

    def listed(**query):
        answer = guest.get(f"datasets/{dataset}/versions/2.0/files", params=query)
        return "".join(entry["label"][0] for entry in data(answer)), answer.json()["totalCount"]

    return listed


def test_each_filter_narrows_the_list_and_its_total(listed):
    assert listed(contentType="text/plain") == ("cd", 2)
    assert listed(accessStatus="Public") == ("d", 1)
    assert listed(accessStatus="Restricted") == ("b", 1)
    assert listed(accessStatus="EmbargoedThenPublic") == ("c", 1)
    assert listed(accessStatus="EmbargoedThenRestricted") == ("a", 1)
    assert listed(categoryName="Data") == listed(categoryName="Été") == ("d", 1)
    assert listed(categoryName="Dat") == ("", 0)
    assert listed(searchText=" .TXT ") == ("cd", 2)
    assert listed(searchText="MARÉES") == listed(searchText="%") == ("d", 1)
    assert listed(searchText="_") == ("a", 1)
    assert listed(searchText="é.*") == ("", 0)
    assert listed(searchText="txt", accessStatus="Public") == ("d", 1)
    assert listed(searchText="txt", limit=1, offset=1) == ("d", 2)
    assert listed(searchText="", contentType="") == ("abcd", 4)


def test_each_order(listed):
    orders = {"NameAZ": "abcd", "NameZA": "dcba", "Newest": "acbd", "Oldest": "dbca", "Size": "bcad", "Type": "abcd"}
    assert {order: listed(orderCriteria=order)[0] for order in orders} == orders
    assert listed(orderCriteria="Size", limit=2, offset=1) == ("ca", 4)


def test_a_file_is_no_longer_listed_as_embargoed_on_its_first_open_day(listed, set_clock):
    set_clock("2999-01-01T00:00:00")
    assert (listed(accessStatus="Public"), listed(accessStatus="EmbargoedThenPublic")) == (("cd", 2), ("", 0))


def test_a_filter_costs_one_query_for_its_total(listed):
    def queries(**query):
        with CaptureQueriesContext(connection) as made:
            listed(**query)
        return len(made)

    assert queries(categoryName="Data") == queries() + 1


@pytest.mark.parametrize(("name", "allowed"), [("accessStatus", "EmbargoedThenPublic"), ("orderCriteria", "NameZA")])
def test_an_unknown_value_is_told_the_known_ones(admin, dataset, name, allowed):
    message = refusal(admin.get(f"datasets/{dataset}/files", params={name: "Best"}), 400)
    assert message.startswith(f"{name}: Must be one of: ")
    assert allowed in message
