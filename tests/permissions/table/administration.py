from tests.permissions.rows import SUPERUSER, Row
from tests.support.access import provider_body
from tests.support.block_files import cruise_tsv

ROWS = [
    Row("GET admin/events", SUPERUSER),
    Row("GET admin/datasetfield/title", SUPERUSER),
    Row("POST admin/datasetfield/load", SUPERUSER, content=cruise_tsv()),
    Row("GET admin/settings", SUPERUSER),
    Row("GET admin/settings/:DatasetPublishPopupCustomText", SUPERUSER),
    Row("PUT admin/settings/:DatasetPublishPopupCustomText", SUPERUSER, content="Think twice."),
    Row("DELETE admin/settings/:DatasetPublishPopupCustomText", SUPERUSER),
    Row("GET admin/authenticationProviderFactories", SUPERUSER),
    Row("GET admin/authenticationProviders", SUPERUSER),
    Row("POST admin/authenticationProviders", SUPERUSER, 201, json=provider_body("shib")),
    Row("GET admin/authenticationProviders/{provider}", SUPERUSER),
    Row("DELETE admin/authenticationProviders/{provider}", SUPERUSER),
    Row("GET admin/authenticationProviders/{provider}/enabled", SUPERUSER),
    Row("PUT admin/authenticationProviders/{provider}/enabled", SUPERUSER, json=False),
    Row("POST admin/authenticationProviders/{provider}/enabled", SUPERUSER, json=False),
    Row("GET admin/authenticationProviders/{provider}/:enabled", SUPERUSER),
    Row("PUT admin/authenticationProviders/{provider}/:enabled", SUPERUSER, json=False),
    Row("POST admin/authenticationProviders/{provider}/:enabled", SUPERUSER, json=False),
]
