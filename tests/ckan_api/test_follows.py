import pytest

from tests.support.api import unique
from tests.support.ckan import Ckan

KINDS = ["dataset", "group", "organization", "user"]


@pytest.fixture
def fan(stranger):
    return Ckan(stranger)


@pytest.fixture
def targets(admin, editor, lab):
    return {
        "dataset": editor.new_package(lab, title="River levels")["name"],
        "group": Ckan(admin).group_create(name=unique("group"), title="rivers")["name"],
        "organization": lab,
        "user": editor.api.identifier[1:],
    }


def name_of(ckan):
    return ckan.api.identifier[1:]


@pytest.mark.parametrize("kind", KINDS)
def test_a_follow_shows_on_both_sides_until_it_is_ended(admin, fan, public, targets, kind):
    verb, target = kind.replace("organization", "group"), targets[kind]

    def seen():
        return (
            getattr(fan, f"am_following_{verb}")(id=target),
            getattr(public, f"{kind}_follower_count")(id=target),
            [user["name"] for user in getattr(Ckan(admin), f"{kind}_follower_list")(id=target)],
            {other: getattr(public, f"{other}_followee_count")(id=name_of(fan)) for other in targets},
            [one["name"] for one in getattr(fan, f"{kind}_followee_list")(id=name_of(fan))],
        )

    follow, nothing = getattr(fan, f"follow_{verb}"), dict.fromkeys(targets, 0)
    assert follow(id=target) == follow(id=target)
    assert seen() == (True, 1, [name_of(fan)], nothing | {kind: 1}, [target])
    for _ in range(2):
        getattr(fan, f"unfollow_{verb}")(id=target)
    assert seen() == (False, 0, [], nothing, [])
    fan.refused(f"follow_{verb}", 404, id="nothing-like-it")


def test_all_followees_are_counted_and_found_by_the_start_of_their_names(fan, targets):
    for kind, target in targets.items():
        getattr(fan, f"follow_{kind.replace('organization', 'group')}")(id=target)
    assert fan.followee_count(id=name_of(fan)) == len(fan.followee_list(id=name_of(fan))) == 4
    found = fan.followee_list(id=name_of(fan), q="RIVER")
    assert [(one["type"], one["display_name"]) for one in found] == [("dataset", "River levels"), ("group", "rivers")]
    assert "email" not in fan.user_followee_list(id=name_of(fan))[0]


def test_nobody_follows_themselves(fan):
    assert "yourself" in fan.refused("follow_user", 409, id=name_of(fan))["message"]


def test_a_package_made_private_leaves_the_lists_and_counts_of_those_who_may_not_see_it(editor, fan, public, targets):
    for follower in (fan, editor):
        follower.follow_dataset(id=targets["dataset"])
    editor.package_patch(id=targets["dataset"], private=True)
    assert fan.followee_list(id=name_of(fan)) == []
    assert [caller.followee_count(id=name_of(editor)) for caller in (public, editor)] == [0, 1]
    fan.unfollow_dataset(id=targets["dataset"])
    assert editor.dataset_follower_count(id=targets["dataset"]) == 1


def test_a_followed_package_is_listed_with_its_groups_in_full(admin, fan, targets):
    Ckan(admin).member_create(id=targets["group"], object=targets["dataset"], object_type="package", capacity="public")
    fan.follow_dataset(id=targets["dataset"])
    (group,) = fan.dataset_followee_list(id=name_of(fan))[0]["groups"]
    assert (group["name"], group["state"], group["member_count"]) == (targets["group"], "active", 1)
