from tests.permissions.rows import EVERYONE, MEMBER, PREVIEW, Row

ROWS = [
    Row("GET datasets/{draft}/versions/:draft/citation/BibTeX", MEMBER | PREVIEW),
    Row("GET datasets/{revised}/versions/1.0/citation/RIS", EVERYONE),
    Row("GET datasets/{revised}/versions/:draft/citation/EndNote", MEMBER),
    Row("GET datasets/{draft}/versions/:draft/linkset", MEMBER | PREVIEW),
    Row("GET datasets/{revised}/versions/1.0/linkset", EVERYONE),
    Row("GET datasets/{revised}/versions/:draft/linkset", MEMBER),
    Row("GET 1/organizations/{lab}/catalog", EVERYONE, 302),
    Row("GET 1/organizations/{lab}/catalog.nt", EVERYONE),
    Row("GET 1/site/catalog", EVERYONE, 302),
    Row("GET 1/site/catalog.nt", EVERYONE),
]
