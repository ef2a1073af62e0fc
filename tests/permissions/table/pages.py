from apps.community.models.reuses import Reuse
from apps.dataverses.repositories import find_dataverse
from tests.permissions.rows import EVERYONE, MEMBER, PREVIEW, SEES_DATAVERSE, SIGNED_IN, PageRow
from tests.support.ckan import Ckan
from tests.support.pictures import picture
from tests.support.visitors import session_of

OPEN = "/ /search /about /custom.css /robots.txt /sitemap.xml /sitemap-datasets-1.xml /users/{bystander}"
OF_A_VERSION = ("/dataset.xhtml", "/download/dataset", "/download/metadata/ddi", "/download/citation/RIS")
VERSIONS = {"{revised_pid}": EVERYONE, "{revised_pid}&version=DRAFT": MEMBER, "{draft_pid}": MEMBER | PREVIEW}
FILES = {"{public_file}": EVERYONE, "{unreleased_file}": MEMBER, "{draft_file}": MEMBER | PREVIEW}

ROWS = [
    *(PageRow(f"GET {path}", EVERYONE) for path in OPEN.split()),
    *(PageRow(f"GET {path}?persistentId={pid}", who) for path in OF_A_VERSION for pid, who in VERSIONS.items()),
    *(
        PageRow(f"GET {path}{file}", who)
        for path in ("/file.xhtml?fileId=", "/download/file/")
        for file, who in FILES.items()
    ),
    PageRow("GET /file.xhtml?fileId={restricted_file}", EVERYONE),
    PageRow("GET /file.xhtml?fileId={public_file}&version=DRAFT", MEMBER),
    PageRow("GET /download/file/{restricted_file}", MEMBER),
    PageRow("GET /download/file/{public_table}/tab", EVERYONE),
    PageRow("GET /download/file/{restricted_table}/tab", MEMBER),
    PageRow("GET /download/file/{restricted_image}/image", MEMBER),
    PageRow("POST /files/{public_file}/request-access", SIGNED_IN, 400),  # they have it already
    PageRow("GET /dataverse/{lab}", EVERYONE),
    PageRow("GET /dataverse/{annex}", SEES_DATAVERSE),
    PageRow("GET /dataverse.xhtml?alias={annex}", SEES_DATAVERSE, 302),
    PageRow("GET /group/{shown_topic}", EVERYONE),
    PageRow("GET /reuses/{shown_reuse}", EVERYONE),
    PageRow("GET /citation?persistentId={draft_pid}", MEMBER | PREVIEW, 302),
    PageRow("GET /previewurl.xhtml?token={preview_token}", EVERYONE, 302),
    PageRow("GET /dataset", EVERYONE, 302),
    PageRow("GET /dataset/{public_package}", EVERYONE, 302),
    PageRow("GET /dataset/{private_package}", MEMBER, 302),
    PageRow("GET /dataset/{private_package}/resource/{private_resource}", MEMBER, 302),
    PageRow("GET /organization", EVERYONE, 302),
    PageRow("GET /organization/{lab}", EVERYONE, 302),
    PageRow("GET /user/{bystander}", EVERYONE, 302),
    PageRow("GET /logos/none.png", EVERYONE, 404),
    PageRow("GET /invitation?token=unknown", EVERYONE, 404),
    PageRow("POST /invitation?token=unknown", EVERYONE, 404),
]


def furnish(world):
    superuser, lab = world.callers["superuser"], world.names["lab"]
    dataset = superuser.create_dataset(lab)
    image = superuser.add_file(dataset, "map.png", picture(), restrict=True)
    superuser.publish(dataset)
    return {
        "sessions": {api.identifier: session_of(api) for api in world.callers.values() if api.identifier},
        "restricted_image": image,
        "shown_topic": Ckan(superuser).group_create(name="shown-topic")["name"],
        "shown_reuse": Reuse.objects.create(slug="shown-reuse", type="idea", organization=find_dataverse(lab)).slug,
    }
