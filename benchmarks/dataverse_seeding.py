"""Puts so many published dataverses, each named Station and a number, into a scratch installation's lab0."""

import os
import sys

import django


def add_dataverses(count):
    from django.db import transaction
    from django.utils import timezone

    from apps.dataverses.models import Dataverse
    from apps.dataverses.repositories import find_dataverse
    from apps.tree.bulk import insert_nodes
    from apps.tree.models import Kind

    lab, shared = find_dataverse("lab0"), {"kind": Kind.DATAVERSE, "contacts": ["lab@example.org"]}
    stations = [
        Dataverse(alias=f"station{n}", name=f"Station {n}", published_at=timezone.now(), **shared) for n in range(count)
    ]
    for station in stations:
        station.place_under(lab)
    with transaction.atomic():
        insert_nodes(stations)


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")
    django.setup()
    add_dataverses(int(sys.argv[1]))
