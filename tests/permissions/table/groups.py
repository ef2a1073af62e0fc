from tests.permissions.rows import ADMIN, SUPERUSER, Row

BY_ADDRESS = {"name": "Library", "addresses": ["192.0.2.9"]}

ROWS = [
    Row("GET dataverses/{lab}/groups", ADMIN),
    Row("POST dataverses/{lab}/groups", ADMIN, 201, json={"aliasInOwner": "new", "displayName": "New"}),
    Row("GET dataverses/{lab}/groups/{group}", ADMIN),
    Row("PUT dataverses/{lab}/groups/{group}", ADMIN, json={"displayName": "Renamed"}),
    Row("DELETE dataverses/{lab}/groups/{group}", ADMIN),
    Row("POST dataverses/{lab}/groups/{group}/roleAssignees", ADMIN, json=["@dataverseAdmin"]),
    Row("PUT dataverses/{lab}/groups/{group}/roleAssignees/@dataverseAdmin", ADMIN),
    Row("DELETE dataverses/{lab}/groups/{group}/roleAssignees/@{bystander}", ADMIN),
    Row("GET admin/groups/ip", SUPERUSER),
    Row("POST admin/groups/ip", SUPERUSER, 201, json=BY_ADDRESS),
    Row("GET admin/groups/ip/{ip_group}", SUPERUSER),
    Row("PUT admin/groups/ip/{ip_group}", SUPERUSER, 201, json=BY_ADDRESS),
    Row("POST admin/groups/ip/{ip_group}", SUPERUSER, 201, json=BY_ADDRESS),
    Row("DELETE admin/groups/ip/{ip_group}", SUPERUSER),
    Row("GET admin/groups/shib", SUPERUSER),
    Row("POST admin/groups/shib", SUPERUSER, json={"name": "Staff", "attribute": "affiliation", "pattern": "staff"}),
    Row("DELETE admin/groups/shib/{shib_group}", SUPERUSER),
]
