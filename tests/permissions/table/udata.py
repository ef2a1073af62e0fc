"""A private dataset is 404 to those who may not see it, so tests/udata_api/ has the reads of one."""

from tests.permissions.rows import ADMIN, CONTRIBUTOR, CURATOR, EVERYONE, SIGNED_IN, SUPERUSER, Row
from tests.support.pictures import picture
from tests.support.udata import REUSE, Udata

ORG, REUSED, TALK = "1/organizations/{lab}", "1/reuses/{reuse}", "1/discussions/{discussion}"
PUBLIC, PRIVATE = "1/datasets/{public_package}", "1/datasets/{private_package}"
PICTURE, FILE = {"file": ("logo.png", picture())}, {"file": ("b.txt", b"b")}
AUTHOR = SUPERUSER | {"member"}
TEXTS = {"title": "New", "description": "New."}


def furnish(world):
    """The lab's member has started the discussion. Everyone follows `bureau`, whose admin is the lab's.

    No caller is a member of `foreign`.
    """
    lab, people = world.names["lab"], {role: Udata(api) for role, api in world.callers.items()}
    superuser, followed = people["superuser"], world.names["public_package"]
    bureau = superuser.new_organization()["slug"]
    superuser.post(f"organizations/{bureau}/member/{people['admin'].name}", 201, role="admin")
    superuser.post(f"organizations/{bureau}/member/{world.names['bystander']}", 201)
    superuser.post(f"organizations/{lab}/badges", 201, kind="company")
    for role in SIGNED_IN:
        people[role].post(f"organizations/{bureau}/followers", 201)
        people[role].post(f"datasets/{followed}/followers", 201)
    discussion = people["member"].new_discussion({"id": followed})["id"]
    people["member"].post(f"discussions/{discussion}", comment="Or feet?")
    applicant = Udata(superuser.api.create_user())
    foreign = superuser.new_organization()["slug"]
    superuser.post(f"organizations/{foreign}/member/{applicant.name}", 201, role="admin")
    superuser.delete(f"organizations/{foreign}/member/{superuser.name}")
    return {
        "bureau": bureau,
        "applicant": applicant.name,
        "application": applicant.post(f"organizations/{lab}/membership", 201)["id"],
        "foreign": foreign,
        "reuse": superuser.new_reuse(organization=lab)["slug"],
        "discussion": discussion,
    }


ROWS = [
    Row("GET 1/no-such-route", EVERYONE, 404),
    Row("GET 1/me", SIGNED_IN),
    Row("GET 1/users/{bystander}", EVERYONE),
    *(Row(f"GET 1/organizations{rest}", EVERYONE) for rest in ("", "/badges", "/roles", "/suggest?q=a")),
    *(Row(f"GET {ORG}{rest}", EVERYONE) for rest in ("", "/followers", "/datasets", "/discussions", "/reuses")),
    Row(f"GET {ORG}/datasets?private=true", SIGNED_IN | {"preview"}),
    Row("POST 1/organizations", SUPERUSER, 201, json={"name": "New", "description": "New."}),
    Row(f"PUT {ORG}", ADMIN, json={"acronym": "LAB"}),
    Row("DELETE 1/organizations/{bureau}", ADMIN, 204),
    Row(f"POST {ORG}/logo", ADMIN, files=PICTURE),
    Row(f"PUT {ORG}/logo", ADMIN, files=PICTURE),
    Row(f"POST {ORG}/badges", SUPERUSER, 201, json={"kind": "certified"}),
    Row(f"DELETE {ORG}/badges/company", SUPERUSER, 204),
    Row(f"POST {ORG}/member/{{applicant}}", ADMIN, 201, json={"role": "admin"}),
    Row("PUT 1/organizations/{bureau}/member/{bystander}", ADMIN, json={"role": "admin"}),
    Row("DELETE 1/organizations/{bureau}/member/{bystander}", ADMIN, 204),
    Row(f"GET {ORG}/membership", CURATOR),
    Row(f"GET {ORG}/membership?user={{applicant}}", CURATOR),
    Row("POST 1/organizations/{foreign}/membership", SIGNED_IN, 201),
    Row(f"POST {ORG}/membership/{{application}}/accept", ADMIN),
    Row(f"POST {ORG}/membership/{{application}}/refuse", ADMIN, json={"comment": "No."}),
    Row("GET 1/datasets", EVERYONE),
    Row("POST 1/datasets", CURATOR, 201, json=TEXTS | {"organization": "{lab}"}),
    Row("POST 1/datasets", SUPERUSER, 201, json=TEXTS),
    Row(f"GET {PUBLIC}", EVERYONE),
    Row(f"GET {PUBLIC}/followers", EVERYONE),
    Row(f"PUT {PRIVATE}", CURATOR, json={"private": False}),
    Row(f"PUT {PUBLIC}", CURATOR, json={"archived": "2030-01-01T00:00:00Z"}),
    Row(f"PUT {PUBLIC}", SUPERUSER, json={"organization": "{outside}"}),
    Row(f"GET {PUBLIC}/resources/{{public_resource}}", EVERYONE),
    Row("GET 1/datasets/r/{public_resource}", EVERYONE, 302),
    Row("GET 2/datasets/resources/{public_resource}", EVERYONE),
    Row("GET 2/datasets/{public_package}/resources", EVERYONE),
    Row("GET 1/reuses", EVERYONE),
    Row("POST 1/reuses", SIGNED_IN, 201, json=REUSE),
    Row("POST 1/reuses", CURATOR, 201, json=REUSE | {"organization": "{lab}"}),
    Row(f"GET {REUSED}", EVERYONE),
    Row(f"PUT {REUSED}", CURATOR, json=TEXTS),
    Row(f"DELETE {REUSED}", CURATOR, 204),
    Row(f"POST {REUSED}/image", CURATOR, files=PICTURE),
    Row("GET 1/discussions", EVERYONE),
    Row(
        "POST 1/discussions",
        SIGNED_IN,
        201,
        json={"title": "New", "comment": "New.", "subject": {"class": "Reuse", "id": "{reuse}"}},
    ),
    Row(f"GET {TALK}", EVERYONE),
    Row(f"POST {TALK}", SIGNED_IN, json={"comment": "More."}),
    Row(f"POST {TALK}", CURATOR, json={"comment": "More.", "organization": "{lab}"}),
    Row(f"POST {TALK}", CONTRIBUTOR | AUTHOR, json={"close": True}),
    Row(f"PUT {TALK}", AUTHOR, json={"title": "New"}),
    Row(f"DELETE {TALK}", AUTHOR, 204),
    Row(f"PUT {TALK}/comments/1", AUTHOR, json={"comment": "New."}),
    Row(f"DELETE {TALK}/comments/1", AUTHOR, 204),
]
for method in ("POST", "DELETE"):
    ROWS += [Row(f"{method} {one}/featured", SUPERUSER) for one in (PUBLIC, REUSED)]
    ROWS += [Row(f"{method} {one}/followers", SIGNED_IN) for one in ("1/organizations/{bureau}", PUBLIC)]
for kind, editors in (("public", CURATOR), ("private", CONTRIBUTOR)):
    dataset, rid = f"datasets/{{{kind}_package}}", f"{{{kind}_resource}}"
    ROWS += [
        Row(f"PUT 1/{dataset}", editors, json=TEXTS),
        Row(f"DELETE 1/{dataset}", editors, 204),
        Row(f"POST 1/{dataset}/upload", editors, 201, files=FILE),
        Row(f"POST 1/{dataset}/resources", editors, 201, json={"title": "New", "url": "https://example.org/a"}),
        Row(f"PUT 1/{dataset}/resources", editors, json=[{"id": rid, "title": "New"}]),
        Row(f"PUT 1/{dataset}/resources/{rid}", editors, json=TEXTS),
        Row(f"DELETE 1/{dataset}/resources/{rid}", editors, 204),
        Row(f"POST 1/{dataset}/resources/{rid}/upload", editors, files=FILE),
    ]
    for holder in (dataset, f"{dataset}/resources/{rid}"):
        ROWS += [Row(f"PUT 2/{holder}/extras", editors, json={"a": 1})]
for holder, editors in (
    ("organizations/{lab}", ADMIN),
    ("datasets/{public_package}", CONTRIBUTOR),  # since removing a key that is not there publishes nothing
    ("datasets/{public_package}/resources/{public_resource}", CONTRIBUTOR),
):
    ROWS += [Row(f"GET 2/{holder}/extras", EVERYONE), Row(f"DELETE 2/{holder}/extras", editors, 204, json=["a"])]
ROWS += [Row("PUT 2/organizations/{lab}/extras", ADMIN, json={"a": 1})]
