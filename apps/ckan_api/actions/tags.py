from apps.ckan_api.protocol.inputs import MISSING, as_text, flag, mapping, number, objects, reference, text
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.packages import tag_json
from apps.ckan_api.shapes.search_inputs import whole_texts
from apps.ckan_api.shapes.search_results import hits_json
from apps.community import vocabularies
from apps.community.models.vocabularies import Vocabulary
from apps.community.vocabularies import find_vocabulary
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_uuid
from apps.search.packages import retagging
from apps.search.packages.finding import PackageSearch, search_packages
from apps.search.packages.lists import find_tags, has_tag, tagged
from exporters.dataverse_json import Json

TAG, VOCABULARY = reference("The tag's id or name."), reference("The vocabulary's id or name.")
WITHIN = text("The id or name of the vocabulary to look in. Without one, the tags are free ones.")
TAGS = objects("Its tags, each with a name.")
PARTS = whole_texts("The text or texts that a name must hold.", also=("q",))
TAG_SEARCH = {
    "query": PARTS,
    "vocabulary_id": WITHIN,
    "fields": mapping("The older form of query: its key `tag` or `tags` has the text or texts."),
    "limit": number("How many to give at most."),
    "offset": number("How many to skip.", default=0),
}


@reads(query=PARTS, vocabulary_id=WITHIN, all_fields=flag("Give whole tags in place of names."))
def tag_list(
    principal: Principal, query: list[str] | None, vocabulary_id: str | None, all_fields: bool
) -> list[Json] | list[str]:
    """List the free tags of public packages, or a vocabulary's tags."""
    vocabulary = _vocabulary(vocabulary_id)
    names = find_tags(query or (), vocabulary)
    return [_tag_json(name, vocabulary) for name in names] if all_fields else names


@reads(
    id=TAG,
    vocabulary_id=WITHIN,
    include_datasets=flag(f"Add its public packages, up to {limits.SEARCH_PAGE}."),
)
def tag_show(principal: Principal, id: str, vocabulary_id: str | None, include_datasets: bool) -> Json:
    """Show a tag."""
    name, vocabulary = _tag(id, vocabulary_id)
    if not has_tag(name, vocabulary):
        raise NotFound("Tag was not found.")
    if not include_datasets:
        return _tag_json(name, vocabulary)
    found = search_packages(principal, PackageSearch(filters=[tagged([name], vocabulary)], rows=limits.SEARCH_PAGE))
    return _tag_json(name, vocabulary) | {"packages": hits_json(principal, found.hits), "package_count": found.total}


@reads(**TAG_SEARCH)
def tag_search(
    principal: Principal,
    query: list[str] | None,
    vocabulary_id: str | None,
    fields: Json | None,
    limit: int | None,
    offset: int,
) -> Json:
    """Find the tags whose names hold a text."""
    older = [PARTS.read(value) for name, value in (fields or {}).items() if name in ("tag", "tags")]
    parts = [part.strip() for some in (query or (), *older) for part in some if part.strip()]
    vocabulary = _vocabulary(vocabulary_id)
    names = find_tags(parts, vocabulary) if parts else []
    return {"count": len(names), "results": [_tag_json(name, vocabulary) for name in names[offset:][:limit]]}


@reads(**TAG_SEARCH)
def tag_autocomplete(
    principal: Principal,
    query: list[str] | None,
    vocabulary_id: str | None,
    fields: Json | None,
    limit: int | None,
    offset: int,
) -> list[str]:
    """List the names of the tags that hold a text."""
    return [tag["name"] for tag in tag_search(principal, query, vocabulary_id, fields, limit, offset)["results"]]


@writes(name=text("2 to 100 letters, digits, spaces or symbols of -_.", required=True), vocabulary_id=VOCABULARY)
def tag_create(principal: Principal, name: str, vocabulary_id: str) -> Json:
    """Add a tag to a vocabulary. Superusers only."""
    try:
        vocabulary = find_vocabulary(vocabulary_id)
    except NotFound:
        raise InvalidFields({"vocabulary_id": ["Tag vocabulary was not found."]}) from None
    vocabularies.add_tag(principal, vocabulary, name)
    return _tag_json(name, vocabulary) | {"packages": []}


@writes(id=TAG, vocabulary_id=WITHIN)
def tag_delete(principal: Principal, id: str, vocabulary_id: str | None) -> None:
    """Delete a tag, and take it off every package. A public one gets a new version. Superusers only."""
    require_superuser(principal)
    retagging.delete_tag(principal, *_tag(id, vocabulary_id))


@reads()
def vocabulary_list(principal: Principal) -> list[Json]:
    """List the vocabularies with their tags."""
    return [_vocabulary_json(vocabulary, names) for vocabulary, names in vocabularies.all_vocabularies().items()]


@reads(id=VOCABULARY)
def vocabulary_show(principal: Principal, id: str) -> Json:
    """Show a vocabulary with its tags."""
    vocabulary = find_vocabulary(id)
    return _vocabulary_json(vocabulary, vocabularies.tag_names(vocabulary))


@writes(name=text("Its name, of 2 to 100 characters.", required=True), tags=TAGS)
def vocabulary_create(principal: Principal, name: str, tags: list[Json] | None) -> Json:
    """Create a vocabulary: a closed list of tags. Superusers only."""
    return vocabulary_show(principal, str(vocabularies.create_vocabulary(principal, name, _names(tags or [])).uuid))


@writes(id=VOCABULARY, name=text("Its new name."), tags=TAGS)
def vocabulary_update(principal: Principal, id: str, name: str | None, tags: list[Json] | None) -> Json:
    """Rename a vocabulary, or replace its tags. One that is dropped comes off its packages. Superusers only."""
    vocabulary = find_vocabulary(id)
    retagging.revise_vocabulary(principal, vocabulary, name, None if tags is None else _names(tags))
    return vocabulary_show(principal, str(vocabulary.uuid))


@writes(id=VOCABULARY)
def vocabulary_delete(principal: Principal, id: str) -> None:
    """Delete a vocabulary, and take its tags off every package. Superusers only."""
    retagging.retire_vocabulary(principal, find_vocabulary(id))


def _vocabulary(reference: str | None) -> Vocabulary | None:
    return find_vocabulary(reference) if reference else None


def _tag(reference: str, vocabulary_id: str | None) -> tuple[str, Vocabulary | None]:
    """A tag's id is made from its name, so the only way back is through the list of names."""
    within = _vocabulary(vocabulary_id)
    if as_uuid(reference):
        for vocabulary in [within] if within else [*vocabularies.all_vocabularies(), None]:
            for name in find_tags((), vocabulary):
                if _tag_json(name, vocabulary)["id"] == reference.lower():
                    return name, vocabulary
    return reference, within


def _names(tags: list[Json]) -> list[str]:
    if not all(isinstance(tag.get("name"), str | int) for tag in tags):
        raise InvalidFields({"tags": [f"name: {MISSING}"]})
    return [as_text(tag["name"]) for tag in tags]


def _tag_json(name: str, vocabulary: Vocabulary | None) -> Json:
    return tag_json(name, str(vocabulary.uuid) if vocabulary else None)


def _vocabulary_json(vocabulary: Vocabulary, names: list[str]) -> Json:
    return {"id": str(vocabulary.uuid), "name": vocabulary.name, "tags": [_tag_json(one, vocabulary) for one in names]}
