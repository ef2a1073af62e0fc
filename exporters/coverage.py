"""The times and places that a dataset covers."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from exporters.records import Fields
from exporters.text import distinct, joined
from exporters.xmlwriter import clean

_DEGREES = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_DATE = re.compile(r"(\d{1,4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ].*)?)?)?", re.ASCII)
_EDGES = {"westLongitude": 180, "eastLongitude": 180, "southLatitude": 90, "northLatitude": 90}


class Period(NamedTuple):
    """Either end may be missing."""

    start: str
    end: str

    def interval(self, unknown: str = "") -> str:
        return f"{self.start or unknown}/{self.end or unknown}"


class Box(NamedTuple):
    west: str
    east: str
    south: str
    north: str


def periods(fields: Fields, field: str) -> list[Period]:
    """Of timePeriodCovered or dateOfCollection."""
    found = (Period(clean(one.text(f"{field}Start")), clean(one.text(f"{field}End"))) for one in fields.groups(field))
    return [period for period in found if any(period)]


def days_of(text: str) -> tuple[date, date] | tuple[None, None]:
    """The first and the last day of a year, month or day. A date such as 500 BC has none."""
    if found := _DATE.fullmatch(text):
        year, month, day = found.groups()
        with suppress(ValueError):
            first, last_month = date(int(year), int(month or 1), int(day or 1)), int(month or 12)
            return first, first.replace(month=last_month, day=int(day or monthrange(first.year, last_month)[1]))
    return None, None


def places(fields: Fields) -> list[str]:
    """Each on one line, from the city outwards."""
    parts = ("city", "state", "country", "otherGeographicCoverage")
    return distinct(*(joined(", ", *map(place.text, parts)) for place in fields.groups("geographicCoverage")))


def boxes(fields: Fields) -> list[Box]:
    """Those with all four edges."""
    found = (Box(*(clean(box.text(edge)) for edge in _EDGES)) for box in fields.groups("geographicBoundingBox"))
    return [box for box in found if all(map(_is_within, box, _EDGES.values()))]


def _is_within(degrees: str, bound: int) -> bool:
    return bool(_DEGREES.fullmatch(degrees)) and abs(float(degrees)) <= bound
