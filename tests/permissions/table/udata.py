from tests.permissions.rows import EVERYONE, Row

ROWS = [Row("GET 1/no-such-route", EVERYONE, 404)]
