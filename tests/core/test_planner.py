from django.db import connection

from apps.dataverses.models import Dataverse
from tests.support.rows import add_file_rows


def test_finding_a_dataverse_newer_than_the_statistics_does_not_walk_the_tree(admin):
    admin.create_dataverse()
    add_file_rows(admin.create_dataset(admin.create_dataverse()), 3000)
    connection.cursor().execute("ANALYZE")
    plan = Dataverse.objects.filter(alias=admin.create_dataverse()).explain()
    assert [step for step in ("Merge Join", "Seq Scan on tree_node", "SCAN tree_node") if step in plan] == []
