from tests.permissions.rows import ADMIN, CURATOR, EVERYONE, SIGNED_IN, SUPERUSER, Row
from tests.support.access import role_body

ROLE = role_body("DownloadFile")
GRANT = {"assignee": "@{bystander}", "role": "contributor"}

ROWS = [
    Row("GET dataverses/{lab}/roles", ADMIN),
    Row("POST dataverses/{lab}/roles", ADMIN, json=ROLE),
    Row("PUT dataverses/{lab}/defaultContributorRole/curator", ADMIN),
    Row("POST roles?dvo={lab}", ADMIN, json=ROLE),
    Row("POST roles?dvo=root", SUPERUSER, json=ROLE),
    Row("GET roles/{role}", ADMIN),
    Row("GET roles/{global_role}", EVERYONE),
    Row("DELETE roles/{role}", ADMIN),
    Row("GET admin/roles", SUPERUSER),
    Row("POST admin/roles", SUPERUSER, json=ROLE),
    Row("GET admin/roles/{role}", SUPERUSER),
    Row("PUT admin/roles/{role}", SUPERUSER, json=ROLE),
    Row("DELETE admin/roles/{role}", SUPERUSER),
    Row("GET dataverses/{lab}/assignments", ADMIN),
    Row("POST dataverses/{lab}/assignments", ADMIN, json=GRANT),
    Row("POST dataverses/{vault}/assignments", SUPERUSER, json=GRANT),
    Row("DELETE dataverses/{lab}/assignments/{lab_assignment}", ADMIN),
    Row("GET datasets/{draft}/assignments", CURATOR),
    Row("POST datasets/{draft}/assignments", CURATOR, json=GRANT),
    Row("POST datasets/{draft}/assignments", ADMIN, json=GRANT | {"role": "admin"}),
    Row("DELETE datasets/{draft}/assignments/{draft_assignment}", CURATOR),
    Row("GET admin/assignee/@{bystander}", SUPERUSER),
    Row("GET admin/assignments/assignees/@{bystander}", SUPERUSER),
    Row("GET admin/permissions/{lab}", SIGNED_IN),
]
