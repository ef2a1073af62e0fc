from dataclasses import replace
from uuid import UUID

from apps.ckan_api.actions.packages import NO_TRACKING, PACKAGE
from apps.ckan_api.protocol.inputs import flag, reference, texts, upload
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.package_inputs import RESOURCE_INPUTS, identifier, read_resource
from apps.ckan_api.shapes.packages import resource_json
from apps.community.resource_views import drop_orphaned_views
from apps.core.errors import InvalidFields
from apps.core.principal import Principal
from apps.core.text import as_uuid
from apps.datasets.models import Dataset
from apps.files.models import FileEntry
from apps.files.staging import StagedFile
from apps.packages.repositories import access_resource, find_package, find_resource, place_of, shown_version
from apps.packages.resource_lists import ResourceReader
from apps.packages.resources import resource_record
from apps.packages.revision import revising
from apps.packages.services import stored_uploads
from exporters.dataverse_json import Json

RESOURCE = reference("The resource's id.")
CONTENT = {
    **RESOURCE_INPUTS,
    "upload": upload("The file, in place of a url."),
    "clear_upload": flag("Turn an uploaded file into a link to `url`."),
}


@reads(id=RESOURCE, include_tracking=NO_TRACKING)
def resource_show(principal: Principal, id: str) -> Json:
    """Show a resource."""
    return _shown(*access_resource(principal, id))


@writes(package_id=PACKAGE, id=identifier("The UUID that it is to have."), **CONTENT)
def resource_create(principal: Principal, given: Json, package_id: str, upload: StagedFile | None) -> Json:
    """Add a file or a link to the end of a package's resources."""
    dataset, details = find_package(package_id), read_resource(given)
    with stored_uploads(principal, dataset, [upload] if upload else []) as stored:
        with revising(principal, dataset) as revision:
            created = revision.add_resource(replace(details, upload=next(iter(stored), None)))
        dataset, entry = find_resource(str(created))
    return resource_json(dataset, resource_record(entry), shown_version(dataset).file_count - 1)


@writes(id=RESOURCE, **CONTENT)
def resource_update(principal: Principal, given: Json, id: str, upload: StagedFile | None) -> Json:
    """Replace a resource's fields, and its file if one is uploaded. Earlier versions keep the earlier file."""
    return _change(principal, id, given, upload, patch=False)


@writes(id=RESOURCE, **CONTENT)
def resource_patch(principal: Principal, given: Json, id: str, upload: StagedFile | None) -> Json:
    """Change the fields that are given, and leave the others."""
    return _change(principal, id, given, upload, patch=True)


@writes(id=RESOURCE)
def resource_delete(principal: Principal, id: str) -> None:
    """Remove a resource from its package, and delete its views. Earlier versions keep the resource."""
    dataset, entry = find_resource(id)
    with revising(principal, dataset) as revision:
        revision.remove_resource(entry.resource_id)
        drop_orphaned_views(dataset)


@writes(id=PACKAGE, order=texts("Resources' ids. Those left out follow, in their present order.", required=True))
def package_resource_reorder(principal: Principal, id: str, order: list[str]) -> Json:
    """Put some of a package's resources first."""
    ids: list[UUID] = list(filter(None, map(as_uuid, order)))
    if len(ids) < len(order):
        raise InvalidFields({"order": ["Must be a list of resource ids"]})
    with revising(principal, find_package(id)) as revision:
        revision.put_first(ids)
    version = shown_version(revision.written)
    return {"id": id, "order": (str(resource.id) for resource in ResourceReader([version]).read(version))}


def _change(principal: Principal, id: str, given: Json, staged: StagedFile | None, *, patch: bool) -> Json:
    dataset, _ = find_resource(id)
    with stored_uploads(principal, dataset, [staged] if staged else []) as stored:
        with revising(principal, dataset) as revision:
            _, entry = find_resource(id)  # again, under the lock
            held = resource_json(dataset, resource_record(entry), position=0)
            if given.get("url") not in (None, held["url"]):  # a new address is a link, unless the call says otherwise
                held["url_type"] = None
            # As in CKAN, a format that is not given again stays.
            kept = held if patch else {"format": held["format"]} if not staged else {}
            revision.put_resources([read_resource(kept | given, next(iter(stored), None))])
        written = find_resource(id)
    return _shown(*written)


def _shown(dataset: Dataset, entry: FileEntry) -> Json:
    return resource_json(dataset, resource_record(entry), place_of(dataset, entry))
