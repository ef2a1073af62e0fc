"""Lists, searches and suggestions that stay quick on big tables."""

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.paginator import Paginator
from django.db.models import Case, Model, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse

from apps.core.admin_support.links import shortened
from apps.core.filters import holding
from apps.core.text import as_id

M = TypeVar("M", bound=Model)

COUNTED_PAGES = 200
SEARCHED_WORDS = 12
SUGGESTIONS = 10


class Section(StrEnum):
    """The headings of the menu."""

    CATALOG = "Catalog"
    ACCESS = "People and access"
    SITE = "Site"


class AtLeast(int):
    """A count that was cut short. Django's templates print it as it is."""

    def __str__(self) -> str:
        return f"{self:,}+"


class CappedPaginator(Paginator[Any]):
    """Counts only so far beyond the page that is shown."""

    shown_page = 1

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        most = (self.shown_page - 1 + COUNTED_PAGES) * self.per_page
        counted: int = rows.order_by().values("pk")[: most + 1].count()
        return AtLeast(most) if counted > most else counted


class ListingAdmin(admin.ModelAdmin[M]):
    section: Section | None = None  # without one, the list is reached by links only
    narrow_by: Sequence[str] = ()  # columns by which a link may narrow the list, beside its filters
    offered_as: Sequence[str] = ()  # the kinds of picker that suggest these objects
    known_by = ""  # the column whose exact match is suggested first

    change_list_template = "admin/objects.html"
    list_per_page = 50
    ordering: ClassVar[tuple[str, ...]] = ("-pk",)
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False

    def matching(self, word: str) -> Q:
        return holding(word, *self.search_fields)

    def matching_all(self, words: Sequence[str]) -> Q:
        return Q(*map(self.matching, words))

    def search(self, rows: QuerySet[M], term: str) -> QuerySet[M]:
        words = term.split()[:SEARCHED_WORDS]
        return rows.filter(self.matching_all(words)) if words else rows

    def choice(self, obj: M) -> tuple[str, str]:
        """The value and the label under which a picker offers the object."""
        return str(obj.pk), shortened(obj)

    def suggestions(self, request: HttpRequest, term: str) -> list[tuple[str, str]]:
        rows = self.search(self.get_queryset(request), term)
        if term and self.known_by:
            exact = Q(**{f"{self.known_by}__iexact": term.lstrip("@")})
            rows = rows.order_by(Case(When(exact, then=0), default=1), *self.ordering)
        return [self.choice(obj) for obj in rows[:SUGGESTIONS]]

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[M], search_term: str) -> tuple[Any, bool]:
        return self.search(queryset, search_term), False

    def get_paginator(self, request: HttpRequest, queryset: Any, per_page: int, *args: Any, **kwargs: Any) -> Any:
        paginator = CappedPaginator(queryset, per_page)
        paginator.shown_page = as_id(request.GET.get("p", "")[:9]) or 1
        return paginator

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Django would take any lookup on any column, a password's hash included."""
        if lookup in self.narrow_by:
            return not lookup.endswith("_id") or as_id(value) is not None
        return lookup in [getattr(kind, "parameter_name", f"{kind}__exact") for kind in self.list_filter]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        given = [f"{name.replace('_', ' ')} {request.GET[name]}" for name in self.narrow_by if name in request.GET]
        plural = str(self.opts.verbose_name_plural)
        context = {"title": plural[0].upper() + plural[1:], "subtitle": given and f"Only {', '.join(given)}"}
        return super().changelist_view(request, context | (extra_context or {}))


def choice_filter(name: str, choices: Callable[[], Mapping[str, Q]]) -> type[admin.SimpleListFilter]:
    """A filter whose choices are known without reading the listed table. Each label has its condition."""

    class ChoiceFilter(admin.SimpleListFilter):
        title, parameter_name = name, name.replace(" ", "-")

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
            self.conditions = choices()
            return [(label, label) for label in self.conditions]

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            chosen = self.value()
            if chosen is not None and chosen not in self.conditions:
                raise IncorrectLookupParameters
            return queryset if chosen is None else queryset.filter(self.conditions[chosen])

    return ChoiceFilter
