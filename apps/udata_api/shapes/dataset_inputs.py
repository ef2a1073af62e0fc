"""Datasets in requests."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any

from rest_framework import serializers

from apps.native_api.protocol.bodies import AnyJson
from apps.packages.amending import Amendment
from apps.packages.extras import checked_extras
from apps.udata_api.protocol.bodies import FreeObject, Items, Reference, Shape, Text, tags
from apps.udata_api.shapes.references import time_json
from apps.udata_api.shapes.resources import ResourceBody, SchemaBody
from exporters.dataverse_json import Json

FREQUENCIES = (
    "unknown punctual continuous hourly fourTimesADay threeTimesADay semidaily daily fourTimesAWeek threeTimesAWeek "
    "semiweekly weekly biweekly threeTimesAMonth semimonthly monthly bimonthly quarterly threeTimesAYear semiannual "
    "annual biennial triennial quinquennial decennial irregular never other"
)
FIELDS = {"title": "title", "description": "notes", "license": "license_id"}
PARTICULARS = ("acronym", "description_short", "frequency", "spatial", "schema")
FIELD_NAMES = {"name": "slug", "order": "id"}


class Day(Text):
    """Of a time only the day is kept. A bare year or month passes too, since the Native API takes those."""

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        with suppress(ValueError):
            return datetime.fromisoformat(text).date().isoformat()
        if not re.fullmatch(r"[0-9]{4}(-(0[1-9]|1[0-2]))?", text):
            raise serializers.ValidationError("Must be a date, such as 2030-01-31.")
        return text


class PeriodBody(Shape):
    start = Day(50)
    end = Day(50)

    def validate(self, attrs: Json) -> Json:
        start, end = attrs.get("start", ""), attrs.get("end", "")
        if end and start[: len(end)] > end:
            raise serializers.ValidationError("It must not end before it starts.")
        return attrs


class SpatialBody(Shape):
    zones = Items(serializers.RegexField(r"\A[A-Za-z0-9:@._-]+\Z", max_length=100))
    granularity = Text(100)
    geom = FreeObject()

    def validate_geom(self, geom: Json) -> Json:
        if geom and not (isinstance(geom.get("type"), str) and isinstance(geom.get("coordinates"), list)):
            raise serializers.ValidationError("Must be a GeoJSON geometry, with a type and coordinates.")
        return checked_extras(geom)

    def validate(self, attrs: Json) -> Json:
        return {name: value for name, value in attrs.items() if value}


class DatasetBody(Shape):
    title = serializers.CharField(max_length=1000)
    description = serializers.CharField(max_length=100_000)
    description_short = Text(1000)
    acronym = Text(128)
    slug = Text(100)
    license = Text(200)
    tags = tags()
    extras = FreeObject()
    frequency = serializers.ChoiceField(FREQUENCIES.split(), required=False, allow_null=True)
    frequency_date = serializers.DateTimeField(required=False, allow_null=True)
    temporal_coverage = PeriodBody(required=False, allow_null=True)
    spatial = SpatialBody(required=False, allow_null=True)
    schema = SchemaBody(required=False, allow_null=True)
    private = serializers.BooleanField(required=False)
    archived = serializers.DateTimeField(required=False, allow_null=True)
    organization = Reference(required=False, allow_null=True)
    contact_points = Items(AnyJson())

    def validate_contact_points(self, contacts: list[Any]) -> list[Any]:
        """A client sets them by their ids, and sends objects only because it has read them."""
        if not all(isinstance(contact, dict) for contact in contacts):
            raise serializers.ValidationError("A dataset's contact is set through the Native API or CKAN's.")
        return contacts


class NewDatasetBody(DatasetBody):
    resources = Items(ResourceBody())


def amendment_of(changes: Json) -> Amendment:
    particulars = {name: changes[name] for name in PARTICULARS if name in changes}
    if "frequency_date" in changes:
        particulars["frequency_date"] = time_json(changes["frequency_date"])
    fields = {field: changes[name] or None for name, field in FIELDS.items() if name in changes}
    amendment = Amendment(fields=fields, particulars=particulars)
    if "tags" in changes:
        amendment["tags"] = changes["tags"]
    if "extras" in changes:
        amendment["extras"] = changes["extras"]
    if "temporal_coverage" in changes:
        period = changes["temporal_coverage"] or {}
        amendment["period"] = (period.get("start", ""), period.get("end", "")) if any(period.values()) else None
    return amendment
