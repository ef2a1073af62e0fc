import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.access import user_with
from tests.support.search import deaccession, hits, link, published

QUERIES = {"guest": 13, "member": 18, "superuser": 14}


def add_one_of_each(admin, lab):
    annex = admin.create_dataverse(lab, permissionRoot=False)
    admin.create_dataverse(annex, published=False, permissionRoot=False)
    revised = admin.create_dataset(annex)
    admin.add_file(revised, "open.txt", b"open")
    admin.add_file(revised, "restricted.txt", b"restricted", restrict=True)
    admin.publish(revised)
    admin.add_file(revised, "unreleased.txt", b"unreleased")
    admin.add_file(admin.create_dataset(annex))
    deaccession(admin, published(admin, annex))
    link(admin, published(admin), lab)


@pytest.mark.parametrize("sets", [1, 4])
def test_the_number_of_queries_does_not_depend_on_the_hits(admin, guest, sets):
    lab = admin.create_dataverse()
    callers = {"guest": guest, "member": user_with(admin, "member", lab), "superuser": admin}
    for _ in range(sets):
        add_one_of_each(admin, lab)
    extras = {"subtree": lab, "show_facets": True, "show_relevance": True, "metadata_fields": "citation:*"}
    counts = {}
    for who, api in callers.items():
        hits(api, **extras)  # indexes, and fills the caches
        with CaptureQueriesContext(connection) as queries:
            assert len(hits(api, **extras)) == sets * (5 if who == "guest" else 11)
        counts[who] = len(queries)
    assert counts == QUERIES
