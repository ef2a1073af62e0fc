from tests.permissions.rows import ADMIN, CURATOR, EVERYONE, MEMBER, PREVIEW, SEES_DATAVERSE, SUPERUSER, Row

# What a search gives each caller is in tests/search/test_visibility.py.
ROWS = [
    Row("GET search?q=*", EVERYONE),
    Row("GET search?q=*&subtree={annex}", SEES_DATAVERSE),
    Row("GET search?q=*&subtree={vault}", SUPERUSER),
    Row("PUT datasets/{outside_dataset}/link/{annex}", CURATOR),
    Row("PUT datasets/{outside_draft}/link/{annex}", SUPERUSER),
    Row("PUT datasets/{revised}/link/{outside}", SUPERUSER),
    Row("DELETE datasets/{outside_dataset}/deleteLink/{lab}", CURATOR),
    Row("GET datasets/{revised}/links", EVERYONE),
    Row("GET datasets/{draft}/links", MEMBER | PREVIEW),
    Row("PUT dataverses/{outside}/link/{annex}", ADMIN),
    Row("PUT dataverses/{vault}/link/{annex}", SUPERUSER),
    Row("PUT dataverses/{lab}/link/{outside}", SUPERUSER),
    Row("DELETE dataverses/{outside}/deleteLink/{lab}", ADMIN),
    Row("GET dataverses/{lab}/links", EVERYONE),
    Row("GET dataverses/{annex}/links", SEES_DATAVERSE),
    Row("GET admin/index/status", SUPERUSER),
    *(
        Row(f"{method} admin/index{below}", SUPERUSER)
        for method in ("GET", "POST")
        for below in ("", "/dataverses/{lab}", "/datasets/{draft}", "/dataset?persistentId={draft_pid}")
    ),
    Row("POST admin/savedsearches", SUPERUSER, json={"query": "tide", "definitionPointId": "{lab}"}),
    Row("GET admin/savedsearches/list", SUPERUSER),
    Row("GET admin/savedsearches/{saved_search}", SUPERUSER),
    Row("DELETE admin/savedsearches/{saved_search}", SUPERUSER),
    Row("PUT admin/savedsearches/makelinks/{saved_search}", SUPERUSER),
    Row("PUT admin/savedsearches/makelinks/all", SUPERUSER),
]
