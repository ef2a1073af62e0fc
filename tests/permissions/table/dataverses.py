from tests.permissions.rows import ADMIN, CURATOR, EVERYONE, NOBODY, SEES_DATAVERSE, SUPERUSER, Row
from tests.support.bodies import dataverse_body

NEW = dataverse_body("new")

ROWS = [
    Row("POST dataverses", NOBODY, 201, json=NEW),  # there is a root already
    Row("POST dataverses/root", SUPERUSER, 201, json=NEW),
    Row("POST dataverses/{lab}", CURATOR, 201, json=NEW),
    Row("GET dataverses/{lab}", EVERYONE),
    Row("GET dataverses/{annex}", SEES_DATAVERSE),
    Row("GET dataverses/{vault}", SUPERUSER),
    Row("DELETE dataverses/{annex}", ADMIN),
    Row("DELETE dataverses/{vault}", SUPERUSER),
    Row("GET dataverses/{lab}/contents", EVERYONE),
    Row("GET dataverses/{annex}/contents", SEES_DATAVERSE),
    Row("POST dataverses/{annex}/actions/:publish", ADMIN),
    Row("GET dataverses/{lab}/metadatablocks", EVERYONE),
    Row("GET dataverses/{annex}/metadatablocks", SEES_DATAVERSE),
    Row("POST dataverses/{lab}/metadatablocks", ADMIN, json=["geospatial"]),
    Row("GET dataverses/{annex}/metadatablocks/isRoot", SEES_DATAVERSE),
    Row("PUT dataverses/{lab}/metadatablocks/isRoot", ADMIN, json=True),
    Row("POST dataverses/{lab}/metadatablocks/isRoot", ADMIN, json=True),
    Row("GET dataverses/{annex}/metadatablocks/:isRoot", SEES_DATAVERSE),
    Row("PUT dataverses/{lab}/metadatablocks/:isRoot", ADMIN, json=True),
    Row("POST dataverses/{lab}/metadatablocks/:isRoot", ADMIN, json=True),
    Row("GET dataverses/{lab}/facets", EVERYONE),
    Row("GET dataverses/{annex}/facets", SEES_DATAVERSE),
    Row("POST dataverses/{lab}/facets", ADMIN, json=["subject"]),
]
