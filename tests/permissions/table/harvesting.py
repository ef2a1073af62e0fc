from tests.permissions.rows import EVERYONE, SUPERUSER, Row

NEW = {"name": "new", "definition": "tide"}


def furnish(world):
    world.callers["superuser"].post("harvest/server/oaisets", json=NEW | {"name": "tides"}).raise_for_status()
    return {"oai_set": "tides"}


# That a harvest holds nothing unpublished is in tests/oai.
ROWS = [
    Row("GET /oai?verb=Identify", EVERYONE),
    Row("POST /oai", EVERYONE, data={"verb": "ListSets"}),
    Row("GET /oai/export.xsd", EVERYONE),
    Row("GET harvest/server/oaisets", EVERYONE),
    Row("POST harvest/server/oaisets", SUPERUSER, 201, json=NEW),
    Row("POST harvest/server/oaisets/add", SUPERUSER, 201, json=NEW),
    Row("GET harvest/server/oaisets/{oai_set}", EVERYONE),
    Row("PUT harvest/server/oaisets/{oai_set}", SUPERUSER, json={"definition": "pier"}),
    Row("DELETE harvest/server/oaisets/{oai_set}", SUPERUSER),
]
