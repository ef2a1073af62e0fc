from tests.permissions.rows import ADMIN, CONTRIBUTOR, CURATOR, EVERYONE, MEMBER, SIGNED_IN, SUPERUSER, action
from tests.support.ckan import Ckan

RELATED = {"subject": "{private_package}", "type": "links_to", "object": "{public_package}"}
COLLABORATOR = {"id": "{private_package}", "user_id": "{collaborator}"}

ROWS = [
    action("package_collaborator_list", CURATOR, id="{public_package}"),
    action("package_collaborator_list_for_user", SUPERUSER, id="{collaborator}"),
    action("package_collaborator_create", CURATOR, **COLLABORATOR, capacity="editor"),
    action("package_collaborator_create", ADMIN, **COLLABORATOR, capacity="admin"),
    action("package_collaborator_delete", CURATOR, **COLLABORATOR),
    action("package_relationship_create", CURATOR, **RELATED | {"type": "child_of"}),
    action("package_relationship_update", CURATOR, **RELATED, comment="Changed"),
    action("package_relationship_delete", CURATOR, **RELATED),
    action("rating_create", SIGNED_IN, package="{public_package}", rating=3),
    action("rating_create", MEMBER, package="{private_package}", rating=3),
    action("resource_view_clear", SUPERUSER),
]
for kind, readers, writers in (("public", EVERYONE, CURATOR), ("private", MEMBER, CONTRIBUTOR)):
    package, resource, view = (f"{{{kind}_{part}}}" for part in ("package", "resource", "view"))
    ROWS += [
        action("package_relationships_list", readers, id=package),
        action("resource_view_show", readers, id=view),
        action("resource_view_list", readers, id=resource),
        action("resource_view_create", writers, resource_id=resource, title="Map", view_type="image_view"),
        action("resource_view_update", writers, id=view, title="Changed"),
        action("resource_view_reorder", writers, id=resource, order=[view]),
        action("resource_view_delete", writers, id=view),
        action("resource_create_default_resource_views", writers, resource={"id": resource}),
        action("package_create_default_resource_views", writers, package={"id": package}),
    ]


def furnish(world):
    """The private package has a collaborator, and links to the public one. Each one's resource has a view."""
    ckan, names = Ckan(world.callers["superuser"]), world.names
    made = {"collaborator": ckan.api.create_user().identifier[1:]}
    ckan.package_collaborator_create(id=names["private_package"], user_id=made["collaborator"], capacity="member")
    ckan.package_relationship_create(subject=names["private_package"], type="links_to", object=names["public_package"])
    for kind in ("public", "private"):
        view = ckan.resource_view_create(resource_id=names[f"{kind}_resource"], title="Text", view_type="text_view")
        made[f"{kind}_view"] = view["id"]
    return made
