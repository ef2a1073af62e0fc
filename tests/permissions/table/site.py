from tests.permissions.rows import EVERYONE, Row

ROWS = [
    Row("GET /admin", EVERYONE, 302),
    Row("GET /healthz", EVERYONE),
    Row("GET /readyz", EVERYONE),
    Row("GET /metrics", EVERYONE, 404),  # switched off. No user's token opens it: see test_monitoring.py
    Row("GET docs", EVERYONE),
    Row("GET openapi", EVERYONE),
    Row("GET no-such-route", EVERYONE, 404),
    Row("GET info/version", EVERYONE),
    Row("GET info/settings/:DatasetPublishPopupCustomText", EVERYONE),
    Row("GET metadatablocks", EVERYONE),
    Row("GET metadatablocks/citation", EVERYONE),
]
