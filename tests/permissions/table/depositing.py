from tests.permissions.rows import CONTRIBUTOR, CURATOR, EVERYONE, NOBODY, SIGNED_IN, SUPERUSER, PageRow
from tests.support.api import PASSWORD

RENAMED = {"label": "draft.txt", "seen_at": "2000-01-01T00:00:00Z"}

ROWS = [
    PageRow("GET /login", EVERYONE),
    PageRow("POST /login", EVERYONE, 302, data={"username": "{bystander}", "password": PASSWORD}),
    PageRow("GET /login/{provider}", NOBODY),  # without the proxy's headers
    PageRow("GET /oauth2/callback.xhtml?code=1&state=1", NOBODY),
    PageRow("GET /logout", EVERYONE),
    PageRow("POST /logout", EVERYONE, 302),
    PageRow("GET /account", SIGNED_IN),
    PageRow("POST /account", SIGNED_IN, 400),
    PageRow("POST /account/token", SIGNED_IN, 302),
    PageRow("GET /mydata", SIGNED_IN),
    PageRow("GET /mydata/review", SIGNED_IN),
    PageRow("GET /deposit", SIGNED_IN),
    PageRow("GET /deposit/{lab}", CURATOR),
    PageRow("GET /deposit/{vault}", SUPERUSER),
    PageRow("POST /deposit/{lab}", CURATOR, 400),
    PageRow("GET /edit/{draft}", CONTRIBUTOR),
    PageRow("POST /edit/{draft}", CONTRIBUTOR, 302),
    PageRow("GET /edit/{revised}/files", CONTRIBUTOR),
    PageRow("POST /edit/{draft}/files", CONTRIBUTOR, 302, files={"file": ("new.txt", b"new")}),
    PageRow("POST /edit/{submitted}/files", CURATOR, 302, files={"file": ("new.txt", b"new")}),
    PageRow("GET /edit/{draft}/files/{draft_file}", CONTRIBUTOR),
    PageRow("POST /edit/{draft}/files/{draft_file}", CONTRIBUTOR, 400, data=RENAMED),
    PageRow("POST /edit/{draft}/selection", CONTRIBUTOR, 302, data={"action": "remove", "file": "{draft_file}"}),
    PageRow("GET /edit/{draft}/submit", CONTRIBUTOR),
    PageRow("POST /edit/{draft}/submit", CONTRIBUTOR, 302),
    PageRow("GET /edit/{submitted}/return", CURATOR),
    PageRow("POST /edit/{submitted}/return", CURATOR, 302, data={"reason": "Name the piers."}),
    PageRow("GET /edit/{draft}/publish", CURATOR),
    PageRow("POST /edit/{draft}/publish", CURATOR, 302, data={"bump": "major"}),
    PageRow("GET /edit/{draft}/delete", CONTRIBUTOR),
    PageRow("POST /edit/{draft}/delete", CONTRIBUTOR, 302),
    PageRow("POST /edit/{submitted}/delete", CURATOR, 302),
]
