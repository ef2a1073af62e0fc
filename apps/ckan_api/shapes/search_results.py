"""What searches and autocompletes answer with."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from apps.ckan_api.shapes.packages import (
    identity_json,
    package_fields_json,
    packages_json,
    relationships_json,
    resource_json,
)
from apps.community.topics import topics_of
from apps.community.vocabularies import vocabulary_ids
from apps.core.principal import Principal
from apps.packages.repositories import Package, load_packages
from apps.packages.resource_lists import ResourceReader
from apps.packages.resource_search import FoundResources
from apps.packages.resources import resource_fields, resource_record
from apps.search.packages.facets import FacetValue
from apps.search.packages.finding import PackageHit
from exporters.dataverse_json import Json

RESOURCE_COLUMNS = ("name", "description", "format", "url")  # each is a field, as in res_name


def hits_json(principal: Principal, hits: Sequence[PackageHit]) -> list[Json]:
    return packages_json(principal, [hit.dataset for hit in hits], [hit.version for hit in hits]) if hits else []


def chosen_fields_json(principal: Principal, hits: Sequence[PackageHit], wanted: Sequence[str]) -> list[Json]:
    """Flat, as Solr keeps them. An extra comes under its bare key, and what has no value is left out.

    Only the parts of a package that hold a wanted field are read.
    """
    names = {name for some in wanted for name in some.replace(",", " ").split()}

    def is_wanted(*keys: str) -> bool:
        return "*" in names or not names.isdisjoint(keys)

    flat = [identity_json(hit.dataset, hit.version) | {"score": hit.score} for hit in hits]
    if hits and not names <= flat[0].keys():
        fields = _flat_fields(principal, hits, is_wanted, any(name.startswith(("*", "vocab_")) for name in names))
        flat = [described | identity for described, identity in zip(fields, flat, strict=True)]
    return [
        {
            name.removeprefix("extras_"): value
            for name, value in package.items()
            if is_wanted(name) and value not in (None, [])
        }
        for package in flat
    ]


def facets_json(facets: Mapping[str, list[FacetValue]], least: int) -> Json:
    kept = {name: [value for value in values if value.count >= least] for name, values in facets.items()}
    return {
        "facets": {name: {value.name: value.count for value in values} for name, values in kept.items()},
        "search_facets": {name: {"title": name, "items": _items(values)} for name, values in kept.items()},
    }


def suggestion_json(hit: PackageHit, part: str) -> Json:
    name, title = hit.dataset.slug, hit.version.title
    field, displayed = ("name", name) if part.casefold() in name else ("title", f"{title} ({name})")
    return {"name": name, "title": title, "match_field": field, "match_displayed": displayed}


def found_resources_json(found: FoundResources) -> list[Json]:
    return [resource_json(entry.dataset, resource_record(entry), position) for entry, position in found.places]


def _items(values: list[FacetValue]) -> list[Json]:
    """In CKAN's order, which is by title and backwards."""
    backwards = sorted(values, key=lambda value: value.title, reverse=True)
    return [{"name": value.name, "display_name": value.title, "count": value.count} for value in backwards]


def _flat_fields(
    principal: Principal, hits: Sequence[PackageHit], is_wanted: Callable[..., bool], with_vocabularies: bool
) -> Iterator[Json]:
    datasets, versions = [hit.dataset for hit in hits], [hit.version for hit in hits]
    vocabularies = vocabulary_ids() if with_vocabularies else {}
    topics = topics_of(datasets) if is_wanted("groups") else {}
    related = is_wanted("relationships_as_subject", "relationships_as_object")
    relationships = relationships_json(principal, datasets) if related else {}
    reader, columns = ResourceReader(versions), [name for name in RESOURCE_COLUMNS if is_wanted(f"res_{name}")]

    def column(package: Package, name: str) -> Iterator[str]:
        return (resource_fields(package.dataset, one).get(name) or "" for one in reader.read(package.version))

    for package in load_packages(principal, datasets, versions):
        yield {
            **_flat(package_fields_json(package), vocabularies),
            **relationships.get(package.dataset.pk, {}),
            **{f"res_{name}": column(package, name) if reader.count(package.version) else [] for name in columns},
            "groups": [topic.name for topic in topics.get(package.dataset.pk, ())],
        }


def _flat(package: Json, vocabularies: Mapping[str, str]) -> Json:
    def tags(vocabulary_id: str | None) -> list[str]:
        return [tag["name"] for tag in package["tags"] if tag["vocabulary_id"] == vocabulary_id]

    extras = {extra["key"]: extra["value"] for extra in package["extras"]}
    return {
        **{f"extras_{key}": value for key, value in extras.items()},
        **extras,
        **{name: value for name, value in package.items() if name != "extras"},
        **{f"vocab_{name}": tags(vocabulary_id) for name, vocabulary_id in vocabularies.items()},
        "tags": tags(None),
        "organization": package["organization"] and package["organization"]["name"],
        "capacity": "private" if package["private"] else "public",
        "dataset_type": package["type"],
        "title_string": package["title"],
    }
