from tests.permissions.rows import ADMIN, CONTRIBUTOR, CURATOR, EVERYONE, MEMBER, PREVIEW, SIGNED_IN, SUPERUSER, Row
from tests.support.sword import ATOM_ENTRY, BASE, COMPLETE, ZIP, entry, zipped

ENTRY = {"content": entry(), "headers": ATOM_ENTRY}
PACKAGE = {"content": zipped({"a.txt": b"a"}), "headers": ZIP}
HAS_TOKEN = SIGNED_IN | PREVIEW


def sword(call, allowed, status=200, **request):
    return Row(call.replace(" ", f" {BASE}"), allowed, status, **request)


ROWS = [
    Row("GET swordv2/service-document", HAS_TOKEN),
    sword("GET service-document", HAS_TOKEN),
    sword("GET nowhere", EVERYONE, 404),
    sword("GET collection/dataverse/{lab}", CURATOR),
    sword("POST collection/dataverse/{lab}", CURATOR, 201, **ENTRY),
    sword("POST collection/dataverse/{vault}", SUPERUSER, 201, **ENTRY),
    sword("POST edit/dataverse/{annex}", ADMIN, headers=COMPLETE),
    sword("GET edit/study/{draft_pid}", MEMBER | PREVIEW),
    sword("GET edit/study/{revised_pid}", HAS_TOKEN),
    sword("PUT edit/study/{draft_pid}", CONTRIBUTOR, **ENTRY),
    sword("POST edit/study/{draft_pid}", CURATOR, headers=COMPLETE),
    sword("DELETE edit/study/{draft_pid}", CONTRIBUTOR, 204),
    sword("POST edit-media/study/{draft_pid}", CONTRIBUTOR, 201, **PACKAGE),
    sword("DELETE edit-media/file/{draft_file}", CONTRIBUTOR, 204),
    sword("DELETE edit-media/file/{public_file}/public.txt", CONTRIBUTOR, 204),
    sword("GET statement/study/{draft_pid}", MEMBER | PREVIEW),
    sword("GET statement/study/{revised_pid}", HAS_TOKEN),
]
