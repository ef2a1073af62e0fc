"""The files are on disk here, so those who pass the guard are told that there is no such upload."""

from tests.permissions.rows import CONTRIBUTOR, SIGNED_IN, Row

ITEM = {"storageIdentifier": "s3://files:0", "fileName": "new.txt"}

ROWS = [
    Row("GET datasets/{draft}/uploadurls?size=1", CONTRIBUTOR, 404),
    Row("PUT datasets/mpupload?storageidentifier=s3://files:0", SIGNED_IN, 400, json={"1": "etag"}),
    Row("DELETE datasets/mpupload?storageidentifier=s3://files:0", SIGNED_IN, 400),
    Row("POST datasets/{draft}/addFiles", CONTRIBUTOR, 400, json=[ITEM]),
    Row("POST datasets/{draft}/replaceFiles", CONTRIBUTOR, 400, json=[ITEM | {"fileToReplaceId": "{draft_file}"}]),
]
