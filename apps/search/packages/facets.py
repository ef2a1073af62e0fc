"""Counts packages by the values of a field."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from django.db.models import Max, QuerySet

from apps.community.models.topics import Topic
from apps.community.topics.repositories import active_topics
from apps.core.errors import Invalid, quoted
from apps.core.prepared import prepared
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.metadatablocks.repositories import current_schema
from apps.packages.licenses import find_portal_license
from apps.packages.organizations import organizations
from apps.search.engines.interface import Request, Sort
from apps.search.fields import BUILT_IN, Form, facet_column, named_fields
from apps.search.indexing import search_index
from apps.search.packages import fields
from apps.search.packages.fields import FACETED, FIELDS, column_of
from apps.search.packages.language import PackageLanguage
from apps.search.queries import Between

VALUES_AT_ONCE = 30_000  # an engine refuses to count many more in one request
IDS_AT_ONCE = 2000

Counts = Sequence[tuple[str, int]]
# Gives each of some indexed values its name and its title, and leaves out those that no longer stand for anything.
Naming = Callable[[Collection[str]], dict[str, tuple[str, str]]]


@dataclass(frozen=True)
class FacetValue:
    name: str  # by which a query filters
    title: str
    count: int


@dataclass(frozen=True)
class Facet:
    column: str
    naming: Naming = lambda values: {value: (value, value) for value in values}

    def values(self, counts: Counts) -> list[FacetValue]:
        """The commonest first."""
        names = self.naming([value for value, _ in counts])
        found = (FacetValue(*names[value], count) for value, count in counts if value in names)
        return sorted(found, key=lambda one: (-one.count, one.name))


def facet_named(language: PackageLanguage, name: str) -> Facet:
    if name in NAMED_ROWS:
        return NAMED_ROWS[name]
    if name == "license_id":
        return Facet(column_of(FIELDS[name]), lambda ids: {one: (one, find_portal_license(one).title) for one in ids})
    if name in FACETED:
        return Facet(column_of(FACETED[name]))
    if name in FIELDS:
        raise Invalid(f"{quoted(name)} is no facet. These are: organization, groups, {', '.join(FACETED)}, and extras.")
    if name.startswith("vocab_"):
        return Facet(column_of(language.vocabulary_field(name.removeprefix("vocab_"))))
    for field in named_fields(current_schema(), name):
        if field.form is Form.WHOLE:  # as in subject_ss
            return Facet(facet_column(field.name))
    return Facet(column_of(fields.extra_value(name.removeprefix("extras_"))))


def all_counts(request: Request, column: str) -> Counts:
    """Every value among the matches. Where there are too many for one request, the datasets are counted in parts."""
    entity = BUILT_IN["entityId"]

    def count(ids: range | None) -> Counter[str]:
        part = [Between(entity.ordered(ids.start), entity.ordered(ids.stop))] if ids else []
        asked = replace(request, filters=[*request.filters, *part], facets=[column], facet_size=VALUES_AT_ONCE)
        counts = search_index(replace(asked, sort=Sort.NUMBER, start=0, rows=0)).facets[column]
        if len(counts) < VALUES_AT_ONCE or (ids and len(ids) == 1):
            return Counter(dict(counts))
        ids = ids or range((Dataset.objects.aggregate(last=Max("pk"))["last"] or 1) + 1)
        return count(ids[: len(ids) // 2]) + count(ids[len(ids) // 2 :])

    return list(count(None).items())


def _naming(rows: Callable[[], QuerySet[Dataverse] | QuerySet[Topic]], name: str, title: str) -> Naming:
    some = prepared(lambda ids: rows().filter(pk__in=ids).values_list("pk", name, title))

    def named(ids: Collection[str]) -> dict[str, tuple[str, str]]:
        wanted = some([*map(int, ids)]) if len(ids) <= IDS_AT_ONCE else rows().values_list("pk", name, title)
        return {str(pk): (str(one), shown or str(one)) for pk, one, shown in wanted}

    return lambda ids: named(ids) if ids else {}


NAMED_ROWS = {
    "organization": Facet(column_of(fields.ORGANIZATION), _naming(organizations, "alias", "name")),
    "owner_org": Facet(column_of(fields.ORGANIZATION), _naming(organizations, "uuid", "name")),
    "groups": Facet(column_of(fields.TOPICS), _naming(active_topics, "name", "title")),
}
