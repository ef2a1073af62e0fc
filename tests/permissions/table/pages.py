from tests.permissions.rows import EVERYONE, PageRow
from tests.support.visitors import session_of

ROWS = [
    PageRow("GET /custom.css", EVERYONE),
]


def furnish(world):
    return {"sessions": {api.identifier: session_of(api) for api in world.callers.values() if api.identifier}}
