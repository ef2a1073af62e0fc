from tests.permissions.rows import EVERYONE, MEMBER, PREVIEW, Row

ROWS = [
    Row("GET datasets/{draft}/versions/:draft/citation/BibTeX", MEMBER | PREVIEW),
    Row("GET datasets/{revised}/versions/1.0/citation/RIS", EVERYONE),
    Row("GET datasets/{revised}/versions/:draft/citation/EndNote", MEMBER),
    Row("GET datasets/{draft}/versions/:draft/linkset", MEMBER | PREVIEW),
    Row("GET datasets/{revised}/versions/1.0/linkset", EVERYONE),
    Row("GET datasets/{revised}/versions/:draft/linkset", MEMBER),
]
