"""The tags, formats and names in use. They come from public packages alone, whoever asks."""

from collections import Counter
from collections.abc import Sequence

from apps.community.models.vocabularies import Vocabulary
from apps.community.vocabularies import tag_names
from apps.core import limits
from apps.core.errors import Invalid
from apps.core.principal import GUEST
from apps.roles.viewer import Viewer
from apps.search.engines.interface import Request
from apps.search.fields import IndexField
from apps.search.indexing import catch_up
from apps.search.packages.facets import all_counts
from apps.search.packages.fields import FIELDS, FOLDED_TAGS, column_of, vocabulary_tags
from apps.search.packages.finding import PackageHit, PackageSearch, index_filters, search_packages
from apps.search.queries import AnyOf, Bool, Boost, Pattern, Query, Wild


def free_tag_counts(parts: Sequence[str] = ()) -> dict[str, int]:
    """Of the tags that hold all the parts in any letter case, by name. A dataset's keywords are free tags."""
    narrowing = [_holding(FOLDED_TAGS, part) for part in _checked(parts) if part]
    counts = _public_counts(FIELDS["tags"], narrowing)
    return {name: counts[name] for name in _holding_all(parts, list(counts))}


def find_tags(parts: Sequence[str], vocabulary: Vocabulary | None) -> list[str]:
    return _holding_all(_checked(parts), tag_names(vocabulary)) if vocabulary else list(free_tag_counts(parts))


def has_tag(name: str, vocabulary: Vocabulary | None) -> bool:
    if vocabulary:
        return name in tag_names(vocabulary)
    return bool(search_packages(GUEST, PackageSearch(filters=[tagged([name], None)], rows=0)).total)


def tagged(names: Sequence[str], vocabulary: Vocabulary | None) -> Query:
    """With any of these tags."""
    field = vocabulary_tags(str(vocabulary.uuid)) if vocabulary else FIELDS["tags"]
    return AnyOf([field.whole(name) for name in names])


def suggest_formats(part: str, most: int) -> list[str]:
    """In lower case, the commonest first."""
    counts = Counter[str]()
    for name, count in _public_counts(FIELDS["res_format"], []).items():
        if part.casefold() in name.casefold():
            counts[name.lower()] += count
    return sorted(counts, key=lambda name: (-counts[name], name))[:most]


def suggest_packages(part: str, most: int) -> list[PackageHit]:
    """Those whose name is the part, then those whose name holds it, then those whose title does."""
    _checked([part])
    name, title = FIELDS["name"], FIELDS["title_string"]
    fitting = Bool(should=[Boost(AnyOf([name.whole(part)]), 4), Boost(_holding(name, part), 2), _holding(title, part)])
    return search_packages(GUEST, PackageSearch(query=fitting, rows=most)).hits


def _public_counts(field: IndexField, filters: Sequence[Query]) -> dict[str, int]:
    public = index_filters(Viewer(GUEST), PackageSearch(filters=filters), catch_up(drafts=False))
    return dict(all_counts(Request(filters=public), column_of(field)))


def _holding(field: IndexField, part: str) -> Query:
    return Pattern([field.whole(""), Wild.ANY, part.casefold(), Wild.ANY]) if part else AnyOf([field.present])


def _holding_all(parts: Sequence[str], names: list[str]) -> list[str]:
    for part in map(str.casefold, parts):
        names = [name for name in names if part in name.casefold()]
    return sorted(names)


def _checked(parts: Sequence[str]) -> Sequence[str]:
    most, longest = limits.QUERY_WILDCARDS, limits.COMPLETION_CHARACTERS
    if len(parts) > most or any(len(part) > longest for part in parts):
        raise Invalid(f"Search for at most {most} texts, each of up to {longest} characters.")
    return parts
