"""Finds the documents whose bounding box comes within a distance of a point."""

from dataclasses import dataclass
from math import acos, atan2, cos, degrees, radians, sin

from apps.metadatablocks.validator import Document
from apps.metadatablocks.value_types import NUMBER
from apps.search.models import Box
from exporters.records import Fields

EARTH_RADIUS_KM = 6371.0088
SIDES = {"west": "westLongitude", "east": "eastLongitude", "south": "southLatitude", "north": "northLatitude"}


@dataclass(frozen=True)
class Circle:
    latitude: float
    longitude: float
    radius_km: float

    def touches(self, west: float, east: float, south: float, north: float) -> bool:
        """A box whose west lies east of its east crosses the antimeridian."""
        width = east - west if east >= west else east - west + 360
        inside = (self.longitude - west) % 360 <= width
        apart = 0.0 if inside else radians(min((west - self.longitude) % 360, (self.longitude - east) % 360))
        own = radians(self.latitude)
        # The nearest point is on that meridian: where a great circle meets it squarely, or at a corner.
        square = min(max(degrees(atan2(sin(own), cos(own) * cos(apart))), south), north)
        nearness = max(
            sin(own) * sin(at) + cos(own) * cos(at) * cos(apart) for at in map(radians, (square, south, north))
        )
        return acos(min(max(nearness, -1), 1)) * EARTH_RADIUS_KM <= self.radius_km + 0.001


def boxes_of(metadata: Document, number: int) -> list[Box]:
    given = [
        {side: box.text(name).strip() for side, name in SIDES.items()}
        for box in Fields(metadata).groups("geographicBoundingBox")
    ]
    whole = [box for box in given if all(map(NUMBER.fullmatch, box.values()))]
    return [Box(number=number, **{side: float(text) for side, text in box.items()}) for box in whole]


def numbers_near(circle: Circle) -> set[int]:
    reach = degrees(circle.radius_km / EARTH_RADIUS_KM)
    band = Box.objects.filter(south__lte=circle.latitude + reach, north__gte=circle.latitude - reach)
    return {number for number, *sides in band.values_list("number", *SIDES).iterator() if circle.touches(*sides)}
