from tests.permissions.rows import CONTRIBUTOR, CURATOR, EVERYONE, MEMBER, SUPERUSER, Row, action

ROWS = [
    Row("GET action/help_show?name=help_show", EVERYONE),
    Row("POST action/package_list", EVERYONE),
    Row("GET 3/action/current_package_list_with_resources", EVERYONE),
    action("package_create", CURATOR, name="new", owner_org="{lab}"),
    action("package_create", SUPERUSER, name="new"),
    action("package_owner_org_update", SUPERUSER, id="{public_package}"),
    action("dataset_purge", SUPERUSER, id="{private_package}"),
    action("bulk_update_private", CURATOR, datasets=["{public_package}"], org_id="{lab}"),
    action("bulk_update_public", CURATOR, datasets=["{private_package}"], org_id="{lab}"),
    action("bulk_update_delete", CURATOR, datasets=["{public_package}"], org_id="{lab}"),
]
# A change to a public package is a release, so it takes a curator.
for kind, readers, writers in (("public", EVERYONE, CURATOR), ("private", MEMBER, CONTRIBUTOR)):
    package, resource = f"{{{kind}_package}}", f"{{{kind}_resource}}"
    ROWS += [
        action("package_show", readers, id=package),
        action("package_update", writers, id=package, title="Changed"),
        action("package_patch", writers, id=package, title="Changed"),
        action("package_revise", writers, match__name=package, update__title="Changed"),
        action("package_delete", writers, id=package),
        action("package_resource_reorder", CONTRIBUTOR, id=package, order=[resource]),  # which changes nothing
        action("resource_show", readers, id=resource),
        action("resource_create", writers, package_id=package, url="https://example.org"),
        action("resource_update", writers, id=resource, name="Changed"),
        action("resource_patch", writers, id=resource, name="Changed"),
        action("resource_delete", writers, id=resource),
        Row(f"GET /dataset/{package}/resource/{resource}/download", readers),
        Row(f"GET /dataset/{package}/resource/{resource}/download/a.txt", readers),
    ]
