import pytest

from tests.support.api import data, refusal
from tests.support.search import ids, names, published

SIDES = ("westLongitude", "eastLongitude", "southLatitude", "northLatitude")
PLACES = {
    "bay": [(-71.5, -70.5, 42, 43)],
    "buoy": [(0, 0, 0, 0)],
    "dateline": [(177, -178, -20, -16)],
    "ice": [(100, 110, 88, 89)],
    "two": [(10, 11, 50, 51), (-60, -50, -90, -89)],
    "partial": [(0, 1)],
}
# A degree of a great circle is 111.2 km.
FOUND = {
    ("42.3,-71.1", 0): ["bay"],
    ("44,-71", 110): [],
    ("44,-71", 112): ["bay"],
    ("0,1", 110): [],
    (" 0 , 1 ", 112): ["buoy"],
    ("-18,180", 0): ["dateline"],
    ("-18,-180", 0): ["dateline"],
    ("-18,-177", 110): ["dateline"],
    ("-18,0", 100): [],
    ("90,0", 110): [],
    ("90,0", 112): ["ice"],
    ("89,-75", 220): [],
    ("89,-75", 224): ["ice"],  # across the pole
    ("-90,120", 0): ["two"],
    ("50.5,10.5", 1): ["two"],
    ("0,0", 20_100): ["bay", "buoy", "dateline", "ice", "two"],
}


def boxes(*given):
    return {"geographicBoundingBox": [dict(zip(SIDES, map(str, box), strict=False)) for box in given]}


@pytest.fixture(autouse=True)
def geospatial(admin):
    data(admin.post("dataverses/root/metadatablocks", json=["geospatial"]))


def test_a_dataset_is_found_when_a_box_of_its_comes_within_the_radius(admin, guest):
    for title, given in PLACES.items():
        published(admin, title=title, **boxes(*given))
    assert {(point, km): names(guest, geo_point=point, geo_radius=km) for point, km in FOUND} == FOUND


def test_a_drafts_box_is_its_own_until_it_is_published(admin, guest):
    old, new = ({"geo_point": point, "geo_radius": 1} for point in ("0,0", "30,30"))
    dataset = published(admin, title="First", **boxes((0, 0, 0, 0)))
    admin.edit(dataset, title="Second", **boxes((30, 30, 30, 30)))
    assert (names(admin, **old), names(admin, **new), names(guest, **new)) == (["First"], ["Second"], [])
    admin.publish(dataset)
    assert (ids(guest, **old), ids(guest, **new)) == ([], [dataset])


@pytest.mark.parametrize(
    ("point", "radius"), [("1,2", ""), ("", 5), ("1", 5), ("91,0", 5), ("0,181", 5), ("0,0", -1), ("nan,0", 5)]
)
def test_a_circle_that_is_none_is_refused(guest, point, radius):
    assert "geo_point" in refusal(guest.get("search", params={"q": "*", "geo_point": point, "geo_radius": radius}), 400)
