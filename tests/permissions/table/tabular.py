from tests.permissions.rows import CONTRIBUTOR, EVERYONE, MEMBER, PREVIEW, SUPERUSER, Row

READS = (
    "access/datafile/{}?format=tab",
    "access/datafile/{}/metadata",
    "access/datafile/{}/metadata/ddi",
    "access/datafile/{}/metadata/preprocessed",
    "access/datafile/bundle/{}",
    "files/{}/dataTables",
)
READERS = {"{public_table}": EVERYONE, "{restricted_table}": MEMBER, "{draft_table}": MEMBER | PREVIEW}

ROWS = [
    *(Row(f"GET {path.format(file)}", allowed) for path in READS for file, allowed in READERS.items()),
    Row("POST files/{draft_table}/reingest", CONTRIBUTOR),
    Row("POST files/{draft_table}/uningest", CONTRIBUTOR),
    Row("POST files/{public_table}/reingest", SUPERUSER),
    Row("POST files/{public_table}/uningest", SUPERUSER),
]
