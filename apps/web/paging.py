"""Numbered pages of a list. `web/_paging.html` shows them."""

from dataclasses import dataclass

from django.core.paginator import Paginator
from django.http import HttpRequest

from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.core.paging import Page
from apps.core.text import as_id


@dataclass(frozen=True)
class Paging:
    number: int
    size: int
    total: int = 0

    @property
    def window(self) -> Page:
        return Page((self.number - 1) * self.size, self.size)

    @property
    def first(self) -> int:
        return self.window.offset + 1

    @property
    def last(self) -> int:
        return min(self.number * self.size, self.total)

    @property
    def pages(self) -> int:
        return max(-(-self.total // self.size), 1)

    @property
    def previous(self) -> int:
        return min(self.number - 1, self.pages)

    @property
    def next(self) -> int:
        return self.number + 1 if self.number < self.pages else 0

    def numbers(self) -> list[int]:
        """The pages to link to, with 0 for a gap."""
        shown = Paginator(range(self.total), self.size).get_elided_page_range(
            min(self.number, self.pages), on_each_side=1, on_ends=1
        )
        return [number if isinstance(number, int) else 0 for number in shown]

    def among(self, total: int) -> "Paging":
        return Paging(self.number, self.size, total)


def paging_of(request: HttpRequest, size: int) -> Paging:
    """Read the list through its `window`, then give the template `paging.among(total)`."""
    asked = request.GET.get("page") or "1"
    number = as_id(asked)
    if not number or number > limits.PAGE_NUMBER:
        raise Invalid(f"The page must be a number from 1 to {limits.PAGE_NUMBER:,}, not {quoted(asked)}.")
    return Paging(number, size)
