"""What searches and autocompletes answer with."""

from collections.abc import Mapping, Sequence

from apps.ckan_api.shapes.packages import packages_json, resource_json
from apps.community.vocabularies import vocabulary_ids
from apps.core.principal import Principal
from apps.packages.resource_search import FoundResources
from apps.search.packages.facets import FacetValue
from apps.search.packages.finding import PackageHit
from exporters.dataverse_json import Json


def hits_json(principal: Principal, hits: Sequence[PackageHit]) -> list[Json]:
    return packages_json(principal, [hit.dataset for hit in hits], [hit.version for hit in hits]) if hits else []


def chosen_fields_json(principal: Principal, hits: Sequence[PackageHit], wanted: Sequence[str]) -> list[Json]:
    """Flat, as Solr keeps them. An extra comes under its bare key, and what has no value is left out."""
    names = {name for some in wanted for name in some.replace(",", " ").split()}
    vocabularies = vocabulary_ids() if any(name == "*" or name.startswith("vocab_") for name in names) else {}
    flat = (_flat(one, hit.score, vocabularies) for one, hit in zip(hits_json(principal, hits), hits, strict=True))
    return [
        {
            name.removeprefix("extras_"): value
            for name, value in package.items()
            if (name in names or "*" in names) and value not in (None, [])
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


def resources_json(found: FoundResources) -> list[Json]:
    return [resource_json(entry.dataset, entry, position) for entry, position in found.places]


def _items(values: list[FacetValue]) -> list[Json]:
    """In CKAN's order, which is by title and backwards."""
    backwards = sorted(values, key=lambda value: value.title, reverse=True)
    return [{"name": value.name, "display_name": value.title, "count": value.count} for value in backwards]


def _flat(package: Json, score: float, vocabularies: Mapping[str, str]) -> Json:
    def tags(vocabulary_id: str | None) -> list[str]:
        return [tag["name"] for tag in package["tags"] if tag["vocabulary_id"] == vocabulary_id]

    extras = {extra["key"]: extra["value"] for extra in package["extras"]}
    return {
        **{f"extras_{key}": value for key, value in extras.items()},
        **extras,
        **{name: value for name, value in package.items() if name not in ("extras", "resources")},
        **{f"vocab_{name}": tags(vocabulary_id) for name, vocabulary_id in vocabularies.items()},
        **{
            f"res_{name}": [resource[name] or "" for resource in package["resources"]]
            for name in ("name", "description", "format", "url")
        },
        "tags": tags(None),
        "groups": [group["name"] for group in package.get("groups", ())],
        "organization": package["organization"] and package["organization"]["name"],
        "capacity": "private" if package["private"] else "public",
        "dataset_type": package["type"],
        "title_string": package["title"],
        "score": score,
    }
