"""`page` and `page_size`, and the object that holds one page of a list."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.utils.encoding import escape_uri_path
from rest_framework.request import Request

from apps.core import limits
from apps.core.batches import in_batches
from apps.core.errors import quoted
from apps.core.paging import Page, read_in_batches
from apps.core.text import as_id
from apps.packages.repositories import PACKAGES_AT_ONCE, read_page
from apps.udata_api.protocol.errors import BadFields
from exporters.dataverse_json import Json

LAST_PAGE = 2**31 - 1
SECRET_PARAMETERS = ("key", "unblock-key")


@dataclass(frozen=True)
class Paging:
    request: Request
    number: int  # from 1
    size: int

    @property
    def page(self) -> Page:
        return Page((self.number - 1) * self.size, self.size)

    def json(self, data: Iterable[Json], total: int) -> Json:
        last = self.last(total)
        return {
            "data": data,
            "next_page": self.url(self.number + 1) if self.number < last else None,
            "page": self.number,
            "page_size": self.size,
            "previous_page": self.url(min(self.number - 1, last)) if self.number > 1 else None,
            "total": total,
        }

    def last(self, total: int) -> int:
        return max(1, -(-total // self.size))

    def url(self, number: int) -> str:
        """The absolute address of another page of the same list."""
        query = self.request.query_params.copy()
        for name in SECRET_PARAMETERS:
            query.pop(name, None)
        query["page"], query["page_size"] = str(number), str(self.size)
        return f"{settings.SITE_URL}{escape_uri_path(self.request.path)}?{query.urlencode()}"


def paging_of(request: Request, *, size: int = 20) -> Paging:
    """`size` is the default."""
    number = counting_number(request, "page", default=1, most=LAST_PAGE)
    return Paging(request, number, counting_number(request, "page_size", default=size, most=limits.UDATA_PAGE))


def page_json(request: Request, rows: QuerySet[Any], shape: Callable[[list[Any]], Iterable[Json]]) -> Json:
    paging, total = paging_of(request), rows.count()
    return paging.json(shape(read_page(rows, paging.page, total)), total)


def whole_list_json(rows: QuerySet[Any], shape: Callable[[list[Any]], Iterable[Json]]) -> Iterator[Json]:
    """For the lists that udata does not page. They are read and sent in batches."""
    return (item for batch in in_batches(read_in_batches(rows), PACKAGES_AT_ONCE) for item in shape(batch))


def counting_number(request: Request, name: str, *, default: int, most: int) -> int:
    given = request.query_params.get(name, "").strip()
    number = as_id(given) if given else default
    if not number or number > most:
        raise BadFields({name: [f"Must be a whole number from 1 to {most}, not {quoted(given)}."]})
    return number
