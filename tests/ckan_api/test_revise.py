import pytest


@pytest.fixture
def package(editor, lab):
    links = [{"name": name, "url": f"https://example.org/{name}", "description": "old"} for name in ("a", "b")]
    return editor.new_package(lab, name="ferries", title="Ferries", notes="Old notes", resources=links)


def names(package):
    return [(resource["name"], resource["description"]) for resource in package["resources"]]


@pytest.mark.parametrize(
    "given",
    [
        {"match": {"name": "ferries", "notes": "Old notes"}, "update": {"notes": "New notes"}},
        {"match__name": "ferries", "match__resources__-1__name": "b", "update__notes": "New notes"},
    ],
)
def test_a_match_lets_the_update_through(editor, package, given):
    revised = editor.package_revise(**given)["package"]
    assert (revised["notes"], revised["title"], revised["resources"]) == ("New notes", "Ferries", package["resources"])


def test_a_mismatch_is_named_and_changes_nothing(editor, package):
    match = {"name": "ferries", "notes": "Stale", "resources": [{"name": "a"}, {"name": "x"}]}
    assert editor.refused("package_revise", 409, match=match, update={"title": "No"})["match"] == [
        "notes",
        "resources__1__name",
    ]
    assert "match" in editor.refused("package_revise", 409, update={"title": "No"})
    assert "update" in editor.refused("package_revise", 409, match__name="ferries", update__resources__7__name="No")
    assert editor.package_show(id="ferries") == package


def test_resources_are_reached_by_place_or_id_extended_and_filtered_out(editor, package):
    second = package["resources"][1]["id"][:8]
    changes = {f"update__resources__{second}__description": "by id", "update__resources__0": {"name": "A"}}
    revised = editor.package_revise(
        match__name="ferries", update__resources__extend=[{"name": "c", "url": "c"}], **changes
    )
    assert names(revised["package"]) == [("A", "old"), ("b", "by id"), ("c", None)]

    assert names(editor.package_revise(match__name="ferries", filter=["-resources__1"])["package"]) == [
        ("A", "old"),
        ("c", None),
    ]


def test_a_filter_clears_all_but_what_it_keeps(editor, package):
    revised = editor.package_revise(match__name="ferries", filter="+resources, -*", update={"title": "Fresh"})[
        "package"
    ]
    assert (revised["name"], revised["title"], revised["notes"], revised["num_resources"]) == (
        "ferries",
        "Fresh",
        None,
        2,
    )


def test_include_chooses_what_the_answer_holds(editor, package):
    answer = editor.package_revise(match__name="ferries", include=["+title", "+resources__*__name", "-*"])
    assert answer == {"package": {"title": "Ferries", "resources": [{"name": "a"}, {"name": "b"}]}}


def test_a_file_is_uploaded_into_a_resource(editor, package, guest):
    files = {"update__resources__1__upload": ("b.txt", b"bytes")}
    resource = editor.package_revise(match__name="ferries", files=files)["package"]["resources"][1]
    assert (resource["id"], guest.get(resource["url"]).content) == (package["resources"][1]["id"], b"bytes")
    assert "notes" in editor.refused("package_revise", 409, match__name="ferries", files={"update__notes": ("a", b"a")})
