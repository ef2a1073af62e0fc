from tests.support.pictures import picture
from tests.support.udata import REUSE
from tests.udata_api import keys


def test_a_reuse_is_created_changed_and_deleted(editor, public, org):
    first, second = editor.new_dataset(org), editor.new_dataset(org)
    given = {"topic": "health", "tags": ["maps"], "extras": {"stars": 4}}
    reuse = editor.new_reuse(organization=org, datasets=[second["slug"], {"id": first["id"]}], **given)
    assert reuse.items() >= (REUSE | given | {"slug": "tide-map", "owner": None}).items()
    assert [one["id"] for one in reuse["datasets"]] == [second["id"], first["id"]]
    assert public.get(f"organizations/{org}/reuses") == [public.get(reuse["uri"])] == [reuse]
    assert keys.missing(reuse, keys.REUSE) == []
    changed = editor.put(reuse["uri"], **reuse | {"title": "Tide atlas"})
    assert changed == reuse | {"title": "Tide atlas", "last_modified": changed["last_modified"]}
    image = editor.upload(f"reuses/{reuse['id']}/image", "map.png", picture(), 200)["image"]
    assert public.get(reuse["uri"])["image"] == image
    editor.delete(reuse["uri"])
    public.get(reuse["uri"], 410)
    editor.put(reuse["uri"], 410, title="Back")
    assert public.get(f"organizations/{org}/reuses") == []
    assert editor.put(reuse["uri"], deleted=None) == public.get(reuse["uri"])


def test_a_users_own_reuse_is_theirs_alone(outsider, head, public, org):
    reuse = outsider.new_reuse(private=True)
    assert outsider.get(reuse["uri"])["owner"]["slug"] == outsider.name
    assert head.get(reuse["uri"], 404) == public.get(reuse["uri"], 404)
    head.put(reuse["uri"], 403, private=False)
    outsider.put(reuse["uri"], 403, organization=org)
    assert head.new_reuse()["slug"] == "tide-map-1"


def test_a_private_reuse_shows_to_its_organization(head, editor, outsider, org):
    head.new_reuse(organization=org, private=True)
    assert [len(one.get(f"organizations/{org}/reuses")) for one in (editor, outsider)] == [1, 0]


def test_a_reuse_neither_shows_nor_loses_a_dataset_that_its_owner_may_not_see(head, outsider, org):
    dataset = head.new_dataset(org)
    reuse = outsider.new_reuse(datasets=[dataset["id"]])
    head.put(dataset["uri"], private=True)
    shown = outsider.get(reuse["uri"])
    assert (shown["datasets"], shown["metrics"]["datasets"]) == ([], 0)
    assert outsider.get("reuses", dataset=dataset["id"])["total"] == 0
    assert set(outsider.put(reuse["uri"], 400, datasets=[dataset["id"]])["errors"]) == {"datasets"}
    outsider.put(reuse["uri"], **shown)
    assert [one["id"] for one in head.get(reuse["uri"])["datasets"]] == [dataset["id"]]


def test_the_list_is_filtered(root, head, public, org):
    dataset = head.new_dataset(org)
    paper = head.new_reuse(title="Paper", type="paper", topic="health", datasets=[dataset["id"]])
    head.new_reuse(organization=org)
    root.post(f"reuses/{paper['id']}/featured")
    wanted = {"q": "pap", "type": "paper", "topic": "health", "featured": "true", "owner": head.name}
    for name, value in (wanted | {"dataset": dataset["id"]}).items():
        assert public.listed("reuses", "title", **{name: value}) == ["Paper"], name
    assert public.listed("reuses", "title", organization=org) == ["Tide map"]
    assert public.listed("reuses", "title", sort="title") == ["Paper", "Tide map"]


def test_a_bad_reuse_is_refused(outsider, public):
    for wrong in ({"url": "javascript:x"}, {"type": "film"}, {"title": ""}, {"datasets": ["a"] * 501}):
        assert set(outsider.post("reuses", 400, **REUSE | wrong)["errors"]) == set(wrong)
    assert public.get("reuses")["total"] == 0
