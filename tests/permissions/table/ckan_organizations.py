from tests.permissions.rows import ADMIN, CURATOR, EVERYONE, MEMBER, SIGNED_IN, SUPERUSER, Row, action
from tests.support.api import unique
from tests.support.ckan import Ckan
from tests.support.pictures import picture


def furnish(world):
    """The lab's admin is the admin of `shelf` and of the empty `office`. Its other role holders are in the shelf."""
    ckan, name = Ckan(world.callers["superuser"]), lambda role: world.callers[role].identifier[1:]
    admin = {"name": name("admin"), "capacity": "admin"}
    members = [{"name": name(role)} for role in ("member", "contributor", "curator")]
    shelf = ckan.group_create(name=unique("shelf"), users=[admin, *members])
    shelf = ckan.group_patch(id=shelf["id"], files={"image_upload": ("logo.png", picture())})
    office = ckan.organization_create(name=unique("office"), users=[admin])
    return {"shelf": shelf["name"], "office": office["name"], "logo": shelf["image_url"]}


ROWS = [
    Row("GET pictures/{logo}", EVERYONE),
    action("organization_list_for_user", EVERYONE),
    action("organization_create", SUPERUSER, name="new"),
    action("group_create", SIGNED_IN, name="new"),
    action("group_list_authz", EVERYONE),
    action("group_package_show", EVERYONE, id="{shelf}"),
    action("group_update", ADMIN, id="{office}", title="Changed"),
    action("member_roles_list", EVERYONE),
]
for kind, name in (("organization", "{office}"), ("group", "{shelf}")):
    ROWS += [
        action(f"{kind}_list", EVERYONE),
        action(f"{kind}_show", EVERYONE, id=name),
        action(f"{kind}_autocomplete", EVERYONE, q="a"),
        action(f"{kind}_update", ADMIN, id=name, title="Changed"),
        action(f"{kind}_patch", ADMIN, id=name, title="Changed"),
        action(f"{kind}_delete", ADMIN, id=name),
        action(f"{kind}_purge", SUPERUSER, id=name),
        action(f"{kind}_member_create", ADMIN, id=name, username="{bystander}", role="editor"),
        action(f"{kind}_member_delete", ADMIN, id=name, username="{bystander}"),
        action("member_list", EVERYONE, id=name),
        action("member_create", ADMIN, id=name, object="{bystander}", object_type="user", capacity="admin"),
        action("member_delete", ADMIN, id=name, object="{bystander}", object_type="user"),
    ]
for name, adders, removers in (("{shelf}", MEMBER, MEMBER), ("{lab}", CURATOR, SUPERUSER)):
    package = {"id": name, "object": "{public_package}", "object_type": "package"}
    ROWS += [
        action("member_create", adders, **package, capacity="public"),
        action("member_delete", removers, **package),
    ]
