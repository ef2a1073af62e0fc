from tests.permissions.rows import CONTRIBUTOR, CURATOR, EVERYONE, MEMBER, PREVIEW, SIGNED_IN, SUPERUSER, Row

UPLOAD = {"file": ("new.txt", b"new bytes")}
EMBARGO = {"dateAvailable": "2999-01-01"}

ROWS = [
    Row("POST datasets/{draft}/add", CONTRIBUTOR, files=UPLOAD),
    Row("GET datasets/{draft}/versions/:draft/files", MEMBER | PREVIEW),
    Row("GET datasets/{revised}/versions/:draft/files", MEMBER),
    Row("GET datasets/{revised}/versions/1.0/files", EVERYONE),
    Row("GET access/datafile/{public_file}", EVERYONE),
    Row("GET access/datafile/{restricted_file}", MEMBER),
    Row("GET access/datafile/{unreleased_file}", MEMBER),
    Row("GET access/datafile/{draft_file}", MEMBER | PREVIEW),
    Row("GET access/datafiles/{public_file}", EVERYONE),
    Row("GET access/datafiles/{restricted_file},{unreleased_file}", MEMBER),
    Row("POST access/datafiles", MEMBER | PREVIEW, content="{draft_file}"),
    Row("GET access/dataset/{draft}", MEMBER | PREVIEW),
    Row("GET access/dataset/{revised}", EVERYONE),
    Row("GET access/dataset/{revised}/versions/:draft", MEMBER),
    Row("GET datasets/{draft}/files", MEMBER | PREVIEW),
    Row("GET files/{restricted_file}", EVERYONE),
    Row("GET files/{unreleased_file}", MEMBER),
    Row("GET files/{public_file}/metadata", EVERYONE),
    Row("GET files/{draft_file}/metadata", MEMBER | PREVIEW),
    Row("GET files/{unreleased_file}/metadata/draft", MEMBER),
    Row("GET files/{unreleased_file}/downloadCount", MEMBER),
    Row("POST files/{draft_file}/metadata", CONTRIBUTOR, json={"label": "new.txt"}),
    Row("POST files/{draft_file}/replace", CONTRIBUTOR, files=UPLOAD),
    Row("POST files/{draft_file}/redetect", CONTRIBUTOR),
    Row("PUT files/{restricted_file}/restrict", CONTRIBUTOR, json=False),
    Row("DELETE files/{draft_file}", CONTRIBUTOR),
    Row("PUT datasets/{draft}/deleteFiles", CONTRIBUTOR, json=["{draft_file}"]),
    Row("POST datasets/{draft}/files/actions/:set-embargo", CONTRIBUTOR, json=EMBARGO | {"fileIds": ["{draft_file}"]}),
    Row("POST datasets/{draft}/files/actions/:unset-embargo", CONTRIBUTOR, json={"fileIds": ["{draft_file}"]}),
    Row("POST datasets/{revised}/files/actions/:unset-embargo", SUPERUSER, json={"fileIds": ["{public_file}"]}),
    Row("PUT access/{draft}/allowAccessRequest", CONTRIBUTOR, json=False),
    Row("PUT access/datafile/{public_file}/requestAccess", SIGNED_IN, 400),  # they have it already
    Row("GET access/datafile/{restricted_file}/listRequests", CURATOR),
    Row("PUT access/datafile/{restricted_file}/grantAccess/{requester}", CURATOR),
    Row("PUT access/datafile/{restricted_file}/rejectAccess/{requester}", CURATOR),
    Row("DELETE access/datafile/{restricted_file}/revokeAccess/{grantee}", CURATOR),
]
