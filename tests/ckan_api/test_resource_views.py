import pytest

from tests.support.api import data
from tests.support.ckan import Ckan


@pytest.fixture
def resource(editor, lab):
    return editor.resource_create(package_id=editor.new_package(lab)["id"], files={"upload": ("map.txt", b"x")})


@pytest.fixture
def new_view(editor, resource):
    usual = {"resource_id": resource["id"], "title": "Map", "view_type": "image_view"}
    return lambda **given: editor.resource_view_create(**usual | given)


def test_a_view_keeps_its_options_until_an_update_replaces_them(editor, public, resource, new_view):
    view = new_view(description="From above", image_url="https://example.org/a.png", config='{"zoom": 3, "id": 1}')
    texts = {"title": "Map", "description": "From above", "view_type": "image_view"}
    ids = {"id": view["id"], "resource_id": resource["id"], "package_id": resource["package_id"]}
    assert public.resource_view_show(id=view["id"]) == ids | texts | {
        "image_url": "https://example.org/a.png",
        "zoom": 3,
    }
    assert editor.resource_view_update(**view) == view

    editor.resource_view_update(id=view["id"], title="Big map", zoom=9)
    assert public.resource_view_list(id=resource["id"]) == [ids | texts | {"title": "Big map", "zoom": 9}]

    assert editor.resource_view_delete(id=view["id"]) == {"resource_id": resource["id"]}
    public.refused("resource_view_show", 404, id=view["id"])


@pytest.mark.parametrize(
    ("name", "value"),
    [("title", " "), ("title", "x" * 256), ("view_type", ""), ("config", "[1]"), ("config", {"a": "x" * 100_000})],
)
def test_a_bad_view_is_refused(editor, resource, new_view, name, value):
    view = new_view()
    assert name in editor.refused("resource_view_create", 409, **view | {name: value})
    assert name in editor.refused("resource_view_update", 409, **view | {name: value})
    assert editor.resource_view_list(id=resource["id"]) == [view]


def test_a_view_holds_no_file_and_stays_with_its_resource(editor, resource, new_view):
    view = new_view()
    editor.refused("resource_view_update", 409, id=view["id"], files={"picture": ("a.png", b"x")})
    editor.refused("resource_view_update", 409, id=view["id"], resource_id=resource["package_id"])


def test_a_resource_has_only_so_many_views(editor, new_view, monkeypatch):
    monkeypatch.setattr("apps.core.limits.VIEWS_PER_RESOURCE", 1)
    assert "most" in editor.refused("resource_view_create", 409, **new_view())["message"]


def test_views_are_reordered(editor, resource, new_view, django_assert_max_num_queries):
    first, second, third = (new_view()["id"] for _ in range(3))
    assert editor.resource_view_reorder(id=resource["id"], order=[third])["order"] == [third, first, second]
    for order in ([first, first], [resource["id"]]):
        editor.refused("resource_view_reorder", 409, id=resource["id"], order=order)
    last = new_view()["id"]
    with django_assert_max_num_queries(5):
        assert [view["id"] for view in editor.resource_view_list(id=resource["id"])] == [third, first, second, last]


def test_a_view_makes_no_version_and_follows_its_resource_through_later_ones(editor, public, resource, new_view):
    before = public.package_show(id=resource["package_id"])
    view = new_view()
    assert public.package_show(id=resource["package_id"]) == before
    editor.resource_patch(id=resource["id"], files={"upload": ("other.txt", b"y")})
    editor.package_update(**editor.package_show(id=resource["package_id"]) | {"title": "Maps"})
    assert public.resource_view_list(id=resource["id"]) == [view]


@pytest.mark.parametrize("whole", [False, True])
def test_views_are_deleted_with_their_resource(editor, resource, new_view, whole):
    view = new_view()
    if whole:
        editor.package_patch(id=resource["package_id"], resources=[])
    else:
        editor.resource_delete(id=resource["id"])
    editor.resource_create(package_id=resource["package_id"], id=resource["id"], url="https://example.org")
    editor.refused("resource_view_show", 404, id=view["id"])


def test_a_view_is_gone_once_the_native_api_publishes_without_its_file(admin, public, resource, new_view):
    view, pid = new_view(), public.package_show(id=resource["package_id"])["persistent_id"]
    dataset = data(admin.get("datasets/:persistentId", params={"persistentId": pid}))
    data(admin.delete(f"files/{dataset['latestVersion']['files'][0]['dataFile']['id']}"))
    assert public.resource_view_show(id=view["id"]) == view
    admin.publish(dataset["id"])
    public.refused("resource_view_show", 404, id=view["id"])


def test_views_are_cleared_by_type_or_all(admin, public, resource, new_view):
    text_view, _ = new_view(view_type="text_view"), new_view()
    Ckan(admin).resource_view_clear(view_types=["image_view"])
    assert public.resource_view_list(id=resource["id"]) == [text_view]
    Ckan(admin).resource_view_clear()
    assert public.resource_view_list(id=resource["id"]) == []


def test_each_image_gets_one_default_view(editor, lab):
    links = [{"url": f"https://example.org/{name}"} for name in ("a.png", "b.csv", "c.JPG")]
    package = editor.new_package(lab, resources=links)
    png, table, jpeg = package["resources"]
    assert editor.package_create_default_resource_views(package=package, create_datastore_views=True) == []
    assert editor.resource_create_default_resource_views(resource=table) == []

    (first,) = editor.resource_create_default_resource_views(resource=png, package=package)
    (second,) = editor.package_create_default_resource_views(package=package)

    assert (first["view_type"], first["resource_id"], second["resource_id"]) == ("image_view", png["id"], jpeg["id"])
    assert editor.resource_view_list(id=png["id"]) == [first]
    editor.refused("package_create_default_resource_views", 409, package={"title": "No id"})
