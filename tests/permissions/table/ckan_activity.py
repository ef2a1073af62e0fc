from tests.permissions.rows import EVERYONE, MEMBER, SIGNED_IN, SUPERUSER, action
from tests.support.api import unique
from tests.support.ckan import Ckan


def furnish(world):
    """`news` changed a public package, and `withdrawn_news` one that has been made private since."""
    ckan = Ckan(world.callers["superuser"])
    names = {
        "followed_group": ckan.group_create(name=unique("group"))["name"],
        "follower": world.callers["stranger"].identifier[1:],
    }
    for name in ("news", "withdrawn_news"):
        package = ckan.new_package(world.names["lab"])["id"]
        ckan.package_patch(id=package, title="Changed")
        names[name] = ckan.package_activity_list(id=package)[0]["id"]
    ckan.package_patch(id=package, private=True)
    return names


ROWS = [
    action("recently_changed_packages_activity_list", EVERYONE),
    action("package_activity_list", EVERYONE, id="{public_package}"),
    action("package_activity_list", MEMBER, id="{private_package}"),
    action("package_activity_list", SUPERUSER, id="{public_package}", include_hidden_activity=True),
    action("group_activity_list", EVERYONE, id="{followed_group}"),
    action("organization_activity_list", EVERYONE, id="{lab}"),
    action("user_activity_list", EVERYONE, id="{bystander}"),
    action(
        "activity_create", SUPERUSER, user_id="{bystander}", object_id="{lab}", activity_type="changed organization"
    ),
    action("dashboard_activity_list", SIGNED_IN),
    action("dashboard_new_activities_count", SIGNED_IN),
    action("dashboard_mark_activities_old", SIGNED_IN),
    action("send_email_notifications", SUPERUSER),
    action("follow_dataset", MEMBER, id="{private_package}"),
    action("am_following_dataset", MEMBER, id="{private_package}"),
    action("dataset_follower_count", MEMBER, id="{private_package}"),
    action("followee_count", EVERYONE, id="{follower}"),
    action("followee_list", SUPERUSER | {"stranger"}, id="{follower}"),
]
for news, readers in (("{news}", EVERYONE), ("{withdrawn_news}", MEMBER)):
    ROWS += [
        action("activity_show", readers, id=news),
        action("activity_data_show", readers, id=news, object_type="package"),
        action("activity_diff", readers, id=news, object_type="package"),
    ]
TARGETS = {"dataset": "{public_package}", "group": "{followed_group}", "organization": "{lab}", "user": "{bystander}"}
for kind, target in TARGETS.items():
    ROWS += [
        action(f"{kind}_follower_count", EVERYONE, id=target),
        action(f"{kind}_follower_list", SUPERUSER, id=target),
        action(f"{kind}_followee_count", EVERYONE, id="{follower}"),
        action(f"{kind}_followee_list", SUPERUSER | {"stranger"}, id="{follower}"),
    ]
    if kind != "organization":
        ROWS += [action(f"{verb}_{kind}", SIGNED_IN, id=target) for verb in ("follow", "unfollow", "am_following")]
