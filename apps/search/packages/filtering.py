"""Lists of datasets under udata's filters. The index answers for words, tags, authors and licences."""

import re
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, TextField, Value, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, Concat, Left, Lower, StrIndex
from django.db.models.lookups import Exact
from django.http import QueryDict
from django_filters import CharFilter, ChoiceFilter, FilterSet

from apps.community.metrics import OF_DATASETS
from apps.community.models.badges import BadgeKind, Flag, FlagKind
from apps.community.models.topics import Topic
from apps.core import limits
from apps.core.errors import InvalidFields
from apps.core.filters import Orders, among, applied, flag_filter, named_by, sort_filter
from apps.core.paging import Page
from apps.core.principal import Principal, require_signed_in
from apps.datasets.models import Dataset, DatasetVersion, Standing
from apps.dataverses.models import Dataverse
from apps.files.models import FileEntry
from apps.packages.organizations import organizations
from apps.packages.repositories import public_datasets, read_page, rows_by_id
from apps.packages.visibility import seen_datasets
from apps.search.packages.fields import FIELDS, ORGANIZATION
from apps.search.packages.finding import Matches, PackageSearch, all_matches, page_of_matches
from apps.search.packages.language import PackageLanguage
from apps.search.packages.lists import tagged
from apps.search.packages.ordering import Key, Order
from apps.search.queries import EVERYTHING, AnyOf, Bool, Query
from apps.users.models import User

Datasets = QuerySet[Dataset]

RANKED = 500  # the best matches of `q`, which come by relevance. The rest follow, the newest first.
PERIOD = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})[-/]([0-9]{4}-[0-9]{2}-[0-9]{2})")
ORDERS: Orders = {
    "title": Lower(Coalesce("released__title", "draft__title")),
    "created": F("pk"),
    "last_update": Coalesce("released__released_at", "draft__updated_at", "created_at"),
    "reuses": OF_DATASETS["reuses"],
    "followers": OF_DATASETS["followers"],
    "views": OF_DATASETS["resources_downloads"],
}
INDEX_ORDERS = {"created": Key.CREATED, "last_update": Key.MODIFIED}
INDEX_PARAMETERS = {"q", "tag", "license", "credit", "sort"}


@dataclass(frozen=True)
class DatasetPage:
    total: int
    datasets: list[Dataset]
    complete: bool = True  # false if it came from an index that has yet to follow some change


def _indexed(help_text: str) -> CharFilter:
    """One of those that `read` puts to the index together."""
    return CharFilter(method=lambda datasets, *_: datasets, help_text=help_text, max_length=limits.QUERY_CHARACTERS)


def _by(method: str, help_text: str) -> CharFilter:
    return CharFilter(method=method, help_text=help_text, max_length=500)


class DatasetFilter(FilterSet):
    q = _indexed("Words that it must hold.")
    tag = _indexed("A tag that it must have. Repeat it for several.")
    license = _indexed("The id of its licence.")
    credit = _indexed("The name of one of its authors.")
    organization = _by("in_organization", "The id or slug of its organization.")
    organization_badge = ChoiceFilter("parent__dataverse__badges__kind", choices=BadgeKind.choices)
    owner = _by("owned_by", "The id or slug of the user who created it outside any organization.")
    topic = _by("in_topic", "The id or name of a topic that it is in.")
    dataservice = CharFilter(method=lambda datasets, *_: datasets.none(), help_text="This site has none.")
    geozone = _by("in_zone", "One of its spatial zones.")
    granularity = _by("of_granularity", "Its spatial granularity.")
    temporal_coverage = _by("starting_in", "Two dates, between which its temporal coverage starts.")
    format = _by("in_format", "The format of one of its resources.")
    schema = _by("with_schema", "The name of the schema of one of its resources.")
    schema_version = _by("with_schema", "The version of that schema.")
    featured = flag_filter(FlagKind.FEATURED, "Only featured ones, or only the others.", method="flagged")
    archived = flag_filter(FlagKind.ARCHIVED, "Only archived ones, or only the others.", method="flagged")
    deleted = flag_filter("deleted", "Only those in the trash.", method=lambda datasets, *_: datasets)
    private = flag_filter("private", "Only private ones, or only the others.", method="privately")
    sort = sort_filter(ORDERS)

    def __init__(self, principal: Principal, given: QueryDict, within: Dataverse | None, public: bool) -> None:
        datasets = (public_datasets() if public else seen_datasets(principal)).order_by("-pk")
        super().__init__(given, datasets.filter(parent=within) if within else datasets)
        self.principal, self.given, self.within, self.public = principal, given, within, public

    def read(self, page: Page) -> DatasetPage:
        """Where the index can answer alone, it gives the page. Otherwise the database narrows all that it matched."""
        datasets, given = applied(self), self.form.cleaned_data
        search, complete = self._index_search(given), True
        if (paged := self._page_from_index(search, given, page)) is not None:
            return DatasetPage(paged.total, rows_by_id(datasets, paged.ids), paged.complete)
        if self._asks_index(given):
            matches = all_matches(self.principal, search)
            datasets, complete = datasets.filter(pk__in=among(matches.ids)), matches.complete
            datasets = _in_order_of(datasets, matches.ids[:RANKED]) if given["q"] and not given["sort"] else datasets
        total = datasets.count()
        return DatasetPage(total, read_page(datasets, page, total), complete)

    def filter_queryset(self, datasets: Datasets) -> Datasets:
        given = self.form.cleaned_data
        if any(given[name] != "" for name in ("archived", "deleted", "private")):
            require_signed_in(self.principal)
        newest = DatasetVersion.objects.filter(dataset=OuterRef("pk")).order_by("-pk").values("pk")[:1]
        datasets = datasets.alias(shown=Coalesce("released_id", "draft_id", Subquery(newest)))
        datasets = datasets.filter(standing=Standing.DELETED if given["deleted"] else Standing.ACTIVE)
        filtered: Datasets = super().filter_queryset(datasets)
        return filtered

    def in_organization(self, datasets: Datasets, name: str, reference: str) -> Datasets:
        return datasets.filter(parent__in=organizations().filter(named_by(reference, "alias")).values("pk"))

    def owned_by(self, datasets: Datasets, name: str, reference: str) -> Datasets:
        owners = User.objects.filter(named_by(reference, "username"))
        return datasets.filter(creator__in=owners).exclude(parent__in=organizations().values("pk"))

    def in_topic(self, datasets: Datasets, name: str, reference: str) -> Datasets:
        return datasets.filter(topics__in=Topic.objects.filter(named_by(reference, "name"), deleted_at=None))

    def in_zone(self, datasets: Datasets, name: str, zone: str) -> Datasets:
        # SQLite cannot look into a JSON list, so this looks in its text. No zone holds a quotation mark.
        if '"' in zone:
            return datasets.none()
        listed = _shown().alias(zones=KT("extras__particulars__spatial__zones"))
        return datasets.filter(Exists(listed.filter(zones__icontains=f'"{zone}"')))

    def of_granularity(self, datasets: Datasets, name: str, granularity: str) -> Datasets:
        return datasets.filter(Exists(_saying(_shown(), "extras__particulars__spatial__granularity", granularity)))

    def starting_in(self, datasets: Datasets, name: str, period: str) -> Datasets:
        if not (dates := PERIOD.fullmatch(period)):
            raise InvalidFields({name: ["Must be two dates, as in 2020-01-01-2020-12-31."]})
        start = KT("metadata__timePeriodCovered__0__timePeriodCoveredStart")
        day = Left(Concat(start, Value("-01-01"), output_field=TextField()), 10)  # of a bare year or month too
        dated = _shown().alias(start=start, day=day).filter(start__isnull=False)
        return datasets.filter(Exists(dated.filter(day__gte=dates[1], day__lte=dates[2])))

    def in_format(self, datasets: Datasets, name: str, format: str) -> Datasets:
        unsaid = Q(extras__written__format__isnull=True, label__iendswith=f".{format}")
        return datasets.filter(Exists(_resources().filter(unsaid | Q(extras__written__format__iexact=format))))

    def with_schema(self, datasets: Datasets, name: str, value: str) -> Datasets:
        key = "version" if name == "schema_version" else "name"
        return datasets.filter(Exists(_saying(_resources(), f"extras__written__schema__{key}", value)))

    def flagged(self, datasets: Datasets, kind: str, wanted: bool) -> Datasets:
        flagged = Q(pk__in=Flag.objects.filter(kind=kind).values("dataset_id"))
        return datasets.filter(flagged if wanted else ~flagged)

    def privately(self, datasets: Datasets, name: str, wanted: bool) -> Datasets:
        public = Q(released__isnull=False) | Q(standing=Standing.DELETED, draft__extras__private=False)
        return datasets.exclude(public) if wanted else datasets.filter(public)

    def _asks_index(self, given: dict[str, Any]) -> bool:
        return bool(given["q"] or given["license"] or given["credit"] or any(self.given.getlist("tag")))

    def _index_search(self, given: dict[str, Any]) -> PackageSearch:
        language, tags = PackageLanguage(self.principal), set(filter(None, self.given.getlist("tag")))
        if len(tags) > limits.QUERY_FILTERS:
            raise InvalidFields({"tag": [f"Give at most {limits.QUERY_FILTERS}."]})
        filters = [tagged([tag], None) for tag in tags]
        filters += [_licensed(given["license"])] if given["license"] else []
        filters += [language.having("author", given["credit"])] if given["credit"] else []
        filters += [AnyOf([ORGANIZATION.whole(str(self.within.pk))])] if self.within else []
        query = language.query(given["q"]) if given["q"] else EVERYTHING
        return PackageSearch(query=query, filters=filters, private=not self.public, deleted=bool(given["deleted"]))

    def _page_from_index(self, search: PackageSearch, given: dict[str, Any], page: Page) -> Matches | None:
        """Returns None if a filter or the order needs the database, or if the database does as well."""
        sort, asked = given["sort"] or "-created", self._asks_index(given)
        key = INDEX_ORDERS.get(sort.removeprefix("-"))
        others = (value for name, value in given.items() if name not in INDEX_PARAMETERS)
        if key is None or any(value not in ("", None) for value in others) or not (asked or key is Key.MODIFIED):
            return None
        ranked = RANKED if given["q"] and not given["sort"] else 0
        matches = page_of_matches(self.principal, search, Order(key, sort.startswith("-")), page, ranked=ranked)
        return matches if asked or matches.complete else None


def page_of_datasets(
    principal: Principal, given: QueryDict, page: Page, *, within: Dataverse | None = None, public: bool = False
) -> DatasetPage:
    """Those that the principal may see, or only the public ones, of one organization or of all.

    Unless they are sorted, the newest come first.
    """
    return DatasetFilter(principal, given, within, public).read(page)


def _shown() -> QuerySet[DatasetVersion]:
    return DatasetVersion.objects.filter(pk=OuterRef("shown"))


def _resources() -> QuerySet[FileEntry]:
    shown = OuterRef("shown")
    entries = FileEntry.objects.filter(dataset=OuterRef("pk"), added_in_id__lte=shown)
    return entries.filter(Q(removed_in=None) | Q(removed_in_id__gt=shown))


def _saying(rows: QuerySet[Any], path: str, text: str) -> QuerySet[Any]:
    return rows.filter(Exact(Cast(KT(path), TextField()), text))


def _licensed(license_id: str) -> Query:
    named = AnyOf([FIELDS["license_id"].whole(license_id)])
    unsaid = Bool(must_not=[AnyOf([FIELDS["license_id"].present])])
    return Bool(should=[named, unsaid]) if license_id == "notspecified" else named


def _in_order_of(datasets: Datasets, ids: list[int]) -> Datasets:
    own = Concat(Value(","), Cast("pk", TextField()), Value(","), output_field=TextField())
    place = StrIndex(Value(f",{','.join(map(str, ids))},"), own)
    return datasets.order_by(Case(When(pk__in=among(ids), then=place)).asc(nulls_last=True), "-pk")
