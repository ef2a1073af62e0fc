from tests.permissions.rows import CONTRIBUTOR, EVERYONE, MEMBER, PREVIEW, Row

UPLOAD = {"file": ("new.txt", b"new bytes")}

ROWS = [
    Row("POST datasets/{draft}/add", CONTRIBUTOR, files=UPLOAD),
    Row("GET datasets/{draft}/versions/:draft/files", MEMBER | PREVIEW),
    Row("GET datasets/{revised}/versions/:draft/files", MEMBER),
    Row("GET datasets/{revised}/versions/1.0/files", EVERYONE),
    Row("GET access/datafile/{public_file}", EVERYONE),
    Row("GET access/datafile/{restricted_file}", MEMBER),
    Row("GET access/datafile/{unreleased_file}", MEMBER),
    Row("GET access/datafile/{draft_file}", MEMBER | PREVIEW),
]
