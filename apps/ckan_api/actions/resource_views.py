from apps.ckan_api.actions.resources import RESOURCE
from apps.ckan_api.protocol.inputs import MISSING, as_text, flag, mapping, read_inputs, reference, text, texts
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.package_inputs import kept_fields
from apps.community import resource_views as views
from apps.community.models.resource_views import ResourceView
from apps.core.errors import InvalidFields
from apps.core.principal import Principal
from apps.core.text import as_uuid
from apps.packages.repositories import access_resource, find_package, find_resource
from exporters.dataverse_json import Json

VIEW = reference("The view's id.")
DETAILS = {
    "title": text("Its title."),
    "view_type": text("Its type, such as image_view. Any type is stored."),
    "description": text("Its description."),
    "config": mapping("Its options, such as image_url. They may also be given, and are shown, beside its other keys."),
}
NOT_OPTIONS = {"id", "resource_id", "package_id", *DETAILS}
DATASTORE = flag("Make only the views that need the DataStore. There is none, so none are made.")


@reads(id=VIEW)
def resource_view_show(principal: Principal, id: str) -> Json:
    """Show a resource's view."""
    return _json(views.access_view(principal, id))


@reads(id=RESOURCE)
def resource_view_list(principal: Principal, id: str) -> list[Json]:
    """List a resource's views, in order."""
    dataset, entry = access_resource(principal, id)
    return [_json(view) for view in views.views_of(dataset, entry.resource_id)]


@writes(
    resource_id=RESOURCE,
    **DETAILS | {name: text(DETAILS[name].description, required=True) for name in ("title", "view_type")},
)
def resource_view_create(principal: Principal, given: Json, resource_id: str) -> Json:
    """Add a view to the end of a resource's views."""
    dataset, entry = find_resource(resource_id)
    return _json(views.create_view(principal, dataset, entry.resource_id, _details(given)))


@writes(id=VIEW, resource_id=text("Its resource's id, which cannot change."), **DETAILS)
def resource_view_update(principal: Principal, given: Json, id: str, resource_id: str | None) -> Json:
    """Replace a view's options, and those of its title, type and description that are given."""
    view = views.access_view(principal, id)
    if resource_id and as_uuid(resource_id) != view.resource_id:
        raise InvalidFields({"resource_id": ["A view cannot move to another resource"]})
    return _json(views.update_view(principal, view, _details(given)))


@writes(id=RESOURCE, order=texts("Views' ids. Those left out follow, in their present order.", required=True))
def resource_view_reorder(principal: Principal, id: str, order: list[str]) -> Json:
    """Put some of a resource's views first."""
    dataset, entry = find_resource(id)
    return {"id": id, "order": views.put_views_first(principal, dataset, entry.resource_id, order)}


@writes(id=VIEW)
def resource_view_delete(principal: Principal, id: str) -> Json:
    """Delete a resource's view."""
    view = views.find_view(id)
    views.delete_view(principal, view)
    return {"resource_id": str(view.resource_id)}


@writes(view_types=texts("Only the views of these types."))
def resource_view_clear(principal: Principal, view_types: list[str] | None) -> None:
    """Delete the views of every resource. Superusers only."""
    views.clear_views(principal, view_types or ())


@writes(
    resource=mapping("The resource, of which the id is read.", required=True),
    package=mapping("Its package, which its id already tells."),
    create_datastore_views=DATASTORE,
)
def resource_create_default_resource_views(
    principal: Principal, resource: Json, create_datastore_views: bool
) -> list[Json]:
    """Give a PNG, JPEG or GIF resource an image view, unless it has one. Lists what was made."""
    dataset, entry = find_resource(_named("resource", resource))
    made = views.add_default_views(principal, dataset, resource_id=entry.resource_id, of_tables=create_datastore_views)
    return [_json(view) for view in made]


@writes(
    package=mapping("The package, of which the id or name is read.", required=True), create_datastore_views=DATASTORE
)
def package_create_default_resource_views(
    principal: Principal, package: Json, create_datastore_views: bool
) -> list[Json]:
    """Give each of a package's images an image view, unless it has one. Lists what was made."""
    dataset = find_package(_named("package", package))
    return [_json(view) for view in views.add_default_views(principal, dataset, of_tables=create_datastore_views)]


def _named(name: str, given: Json) -> str:
    if not (found := given.get("id") or given.get("name")):
        raise InvalidFields({name: [f"id: {MISSING}"]})
    return as_text(found)


def _details(given: Json) -> views.ViewDetails:
    read = read_inputs(DETAILS, given)
    options = (read.pop("config") or {}) | given
    return views.ViewDetails(**read, options=kept_fields(options, options, NOT_OPTIONS))


def _json(view: ResourceView) -> Json:
    return {
        **view.options,
        "id": str(view.uuid),
        "resource_id": str(view.resource_id),
        "package_id": str(view.dataset.uuid),
        "title": view.title,
        "description": view.description or None,
        "view_type": view.view_type,
    }
