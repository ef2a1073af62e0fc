"""The questions that an import asks of a Dataverse."""

from itertools import count
from typing import Any

from rest_framework.fields import Field

from apps.core import limits
from apps.core.errors import Invalid, TooLarge
from apps.dataverses.services import DataverseDetails
from apps.importing.source import shapes
from apps.importing.source.client import Client, Declined, Query
from apps.importing.source.records import Child, SourceDataverse, SourceFile, SourceVersion
from apps.native_api.protocol.bodies import Names, conform

PAGE = 1000
CLOSED = (401, 403)


def read_dataverse(client: Client, reference: str | int) -> SourceDataverse:
    given = _ask(client, f"dataverses/{reference}", shapes.DataverseAnswer())
    path = f"dataverses/{given['id']}"
    return SourceDataverse(
        id=given["id"],
        details=DataverseDetails(
            alias=given["alias"],
            name=given["name"],
            contacts=[one["contactEmail"] for one in given["dataverseContacts"] if one.get("contactEmail")],
            affiliation=given["affiliation"],
            description=given["description"],
            category=given.get("dataverseType") or DataverseDetails.category,
            permission_root=given["permissionRoot"],
            requires_files=given.get("effectiveRequiresFilesToPublishDataset"),
            blocks=[one["name"] for one in _ask(client, f"{path}/metadatablocks", shapes.BlockAnswer(many=True))],
            facets=_ask(client, f"{path}/facets", Names()),
        ),
        is_root="ownerId" not in given,
        is_published=given["isReleased"] if "isReleased" in given else _as_guest(client, path) is not None,
        block_root=given["isMetadataBlockRoot"],
        facet_root=given["isFacetRoot"],
        created_at=given.get("creationDate"),
    )


def hides_emails(client: Client, dataverse: SourceDataverse) -> bool:
    """Whether the token is shown addresses that the public is not. An unpublished dataverse is judged by the root."""
    if dataverse.is_published:
        path, shown = f"dataverses/{dataverse.id}", bool(dataverse.details.contacts)
    else:
        path, shown = "dataverses/:root", True
    public = _as_guest(client, path) if shown and client.has_token else None
    return public is not None and not public["dataverseContacts"]


def read_children(client: Client, dataverse_id: int) -> list[Child]:
    """Dataverse ignores the paging, and gives them all at once."""
    found: dict[int, Child] = {}
    for offset in count(0, PAGE):
        paging = {"limit": PAGE, "offset": offset}
        page = _ask(client, f"dataverses/{dataverse_id}/contents", shapes.ChildAnswer(many=True), paging)
        before = len(found)
        found |= {one["id"]: shapes.child_of(one) for one in page}
        require_few(len(found))
        if len(page) != PAGE or len(found) == before:
            break
    return [found[key] for key in sorted(found)]


def read_versions(client: Client, dataset_id: int) -> list[SourceVersion]:
    """Oldest first, with any draft last."""
    given = _ask(client, f"datasets/{dataset_id}/versions", shapes.VersionAnswer(many=True), {"excludeFiles": "true"})
    versions = [shapes.version_of(one) for one in given]
    if len({version.number for version in versions}) < len(versions):
        raise Invalid("The source lists two versions with one number, or two drafts.")
    return sorted(versions, key=lambda version: (version.is_draft, version.major or 0, version.minor or 0))


def draft_is_gone(client: Client, dataset_id: int) -> bool:
    """As opposed to hidden."""
    try:
        client.data(f"datasets/{dataset_id}/versions/:draft", {"excludeFiles": "true"})
    except Declined as error:
        return error.status == 404
    return False


def read_files(
    client: Client, dataset_id: int, version: SourceVersion, *, offset: int | None
) -> tuple[list[SourceFile], int | None]:
    """A page, or with no offset all; and how many there are, unless the source is too old to page."""
    path = f"datasets/{dataset_id}/versions/{':draft' if version.is_draft else version.number}/files"
    paging: Query = {} if offset is None else {"limit": PAGE, "offset": offset}
    answer = client.envelope(path, {"includeDeaccessioned": "true", **paging})
    total = answer.get("totalCount")
    if total is not None and not isinstance(total, int):
        raise Invalid(f"The totalCount in the answer to {path} is not a number.")
    require_few(total or 0)
    return [shapes.file_of(one) for one in _checked(path, answer["data"], shapes.FileAnswer(many=True))], total


def read_assignments(client: Client, path: str, source_id: int) -> list[str]:
    given = _ask(client, f"{path}/assignments", shapes.AssignmentAnswer(many=True))
    return [f"{one['assignee']} as {one['_roleAlias']}" for one in given if one["definitionPointId"] == source_id]


def read_groups(client: Client, path: str) -> list[str]:
    return [
        f"group {one['groupAliasInOwner']}" for one in _ask(client, f"{path}/groups", shapes.GroupAnswer(many=True))
    ]


def read_links(client: Client, path: str) -> list[str]:
    given = _ask(client, f"{path}/links", shapes.LinksAnswer())
    return [one["alias"] or one["identifier"] for one in given["linkedDataverses"] + given["linkedDatasets"]]


def read_harvested(client: Client, top: SourceDataverse) -> set[str]:
    """Their PIDs, in upper case. Only the search index tells them from the source's own datasets."""
    found: set[str] = set()
    query: Query = {"q": "*", "type": "dataset", "fq": "isHarvested:true", "per_page": PAGE}
    within = {} if top.is_root else {"subtree": top.details.alias}
    for start in count(0, PAGE):
        try:
            hits = _ask(client, "search", shapes.SearchAnswer(), {**query, **within, "start": start})["items"]
        except Declined as error:
            if error.status == 400 and not start:  # a source that does not know the field does not harvest
                break
            raise
        before = len(found)
        found |= {hit["global_id"][:300].upper() for hit in hits}
        require_few(len(found))
        if len(hits) < PAGE or len(found) == before:
            break
    return found


def require_few(items: int) -> None:
    if items > limits.IMPORT_ITEMS:
        raise TooLarge(f"A list of the source's may hold at most {limits.IMPORT_ITEMS:,} items.")


def _as_guest(client: Client, path: str) -> Any:
    try:
        return _checked(path, client.data(path, as_guest=True), shapes.DataverseAnswer())
    except Declined as error:
        if error.status in CLOSED:
            return None
        raise


def _ask(client: Client, path: str, shape: Field[Any, Any, Any, Any], query: Query | None = None) -> Any:
    return _checked(path, client.data(path, query), shape)


def _checked(path: str, data: Any, shape: Field[Any, Any, Any, Any]) -> Any:
    try:
        return conform(data, shape)
    except Invalid as error:
        raise Invalid(f"The answer to {path} cannot be read.", *(one[:200] for one in error.problems[1:4])) from None
