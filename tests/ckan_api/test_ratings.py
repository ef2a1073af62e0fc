import pytest

from tests.support.ckan import Ckan


def test_each_users_latest_rating_counts(editor, lab, stranger):
    name = editor.new_package(lab)["name"]
    assert editor.rating_create(package=name, rating=1) == {"rating average": 1, "rating count": 1}
    Ckan(stranger).rating_create(package=name, rating="4")
    assert editor.rating_create(package=name, rating=5) == {"rating average": 4.5, "rating count": 2}


@pytest.mark.parametrize("rating", [0, 6, 2.5, "good", True, None, 10**18])
def test_a_rating_is_a_whole_number_from_one_to_five(editor, lab, rating):
    assert editor.refused("rating_create", 409, package=editor.new_package(lab)["name"], rating=rating)["rating"]
