from tests.permissions.rows import EVERYONE, NOBODY, SIGNED_IN, SUPERUSER, Row
from tests.support.api import PASSWORD

PROFILE = {"userName": "newcomer", "firstName": "Test", "lastName": "Newcomer", "email": "newcomer@example.org"}

ROWS = [
    Row("POST builtin-users?key=test-key", EVERYONE, json=PROFILE),
    Row("GET builtin-users/{bystander}/api-token", EVERYONE, params={"password": PASSWORD}),
    Row("GET users/:me", SIGNED_IN),
    Row("GET users/token", SIGNED_IN),
    Row("DELETE users/token", SIGNED_IN),
    Row("POST users/token/recreate", SIGNED_IN),
    Row("GET admin/authenticatedUsers", SUPERUSER),
    Row("GET admin/authenticatedUsers/{bystander}", SUPERUSER),
    Row("POST admin/authenticatedUsers/{bystander}/deactivate", SUPERUSER),
    Row("POST admin/superuser/{bystander}", SUPERUSER),
    Row("PUT admin/superuser/{bystander}", SUPERUSER, json=True),
    Row("PUT admin/superuser/dataverseAdmin", NOBODY, json=False),  # the last one
]
