from tests.permissions.rows import EVERYONE, SUPERUSER, Row, action
from tests.support.ckan import Ckan

TRANSLATION = {"term": "river", "term_translation": "joki", "lang_code": "fi"}
UTILITIES = (
    "tag_counts",
    "2/util/dataset/autocomplete?incomplete=a",
    "2/util/tag/autocomplete?incomplete=a",
    "2/util/resource/format_autocomplete?incomplete=a",
    "util/dataset/munge_name?name=a",
    "util/dataset/munge_title_to_name?title=a",
    "util/tag/munge?tag=a",
)

ROWS = [
    action("package_search", EVERYONE, include_private=True),
    action("resource_search", EVERYONE, query="name:a"),
    action("package_autocomplete", EVERYONE, q="a"),
    action("format_autocomplete", EVERYONE, q="a"),
    action("license_list", EVERYONE),
    action("tag_list", EVERYONE),
    action("tag_show", EVERYONE, id="north", vocabulary_id="{vocabulary}"),
    action("tag_search", EVERYONE, query="a"),
    action("tag_autocomplete", EVERYONE, query="a"),
    action("tag_create", SUPERUSER, name="south", vocabulary_id="{vocabulary}"),
    action("tag_delete", SUPERUSER, id="north", vocabulary_id="{vocabulary}"),
    action("vocabulary_list", EVERYONE),
    action("vocabulary_show", EVERYONE, id="{vocabulary}"),
    action("vocabulary_create", SUPERUSER, name="new"),
    action("vocabulary_update", SUPERUSER, id="{vocabulary}", name="renamed"),
    action("vocabulary_delete", SUPERUSER, id="{vocabulary}"),
    action("term_translation_show", EVERYONE, terms=["river"]),
    action("term_translation_update", SUPERUSER, **TRANSLATION),
    action("term_translation_update_many", SUPERUSER, data=[TRANSLATION]),
    *(Row(f"GET {path}", EVERYONE) for path in UTILITIES),
    *(Row(f"{method} search/{kind}", EVERYONE) for method in ("GET", "POST") for kind in ("dataset", "resource")),
    Row("GET search/revision?since_time=2020-01-01", EVERYONE),
    Row("POST search/revision", EVERYONE, json={"since_time": "2020-01-01"}),
]


def furnish(world):
    created = Ckan(world.callers["superuser"]).vocabulary_create(name="regions", tags=[{"name": "north"}])
    return {"vocabulary": created["name"]}
