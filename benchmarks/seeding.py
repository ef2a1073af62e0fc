"""Fills a scratch installation with published datasets, writing rows in bulk. Its files have no bytes.

Each number of --datasets is a dataverse that holds so many: lab0, lab1 and so on. Each number of --files is a dataset
with so many files, whose id is printed.
"""

import argparse
import os
from datetime import timedelta

import django

from benchmarks.corpus import metadata

BATCH = 2000


def add_datasets(counts):
    from django.db import transaction
    from django.db.models import OuterRef, Subquery
    from django.utils import timezone

    from apps.core.principal import OPERATOR
    from apps.datasets.models import Dataset, DatasetVersion, License, State
    from apps.dataverses.repositories import find_dataverse
    from apps.dataverses.services import DataverseDetails, create_dataverse, publish_dataverse
    from apps.tree.bulk import insert_nodes
    from apps.tree.models import Kind

    root, license, now = find_dataverse(":root"), License.objects.get(is_default=True), timezone.now()
    owners = []
    for n, count in enumerate(counts):
        details = DataverseDetails(alias=f"lab{n}", name=f"Lab {n}", contacts=["lab@example.org"])
        owners += [publish_dataverse(OPERATOR, create_dataverse(OPERATOR, root, details))] * count
    for start in range(0, len(owners), BATCH):
        datasets, versions = [], []
        for number, owner in enumerate(owners[start : start + BATCH], start):
            at, values = now - timedelta(hours=len(owners) - number), metadata(number)
            dataset = Dataset(kind=Kind.DATASET, protocol="doi", authority="10.5072", identifier=f"FK2/B{number}")
            dataset.pid_key, dataset.slug, dataset.published_at = dataset.pid.key, dataset.pid.slug, at
            dataset.place_under(owner)
            datasets.append(dataset)
            released = {"state": State.RELEASED, "major": 1, "minor": 0, "released_at": at}
            versions.append(
                DatasetVersion(dataset=dataset, title=values["title"], metadata=values, license=license, **released)
            )
        with transaction.atomic():
            insert_nodes(datasets)
            DatasetVersion.objects.bulk_create(versions)
    Dataset.objects.update(released=Subquery(DatasetVersion.objects.filter(dataset=OuterRef("pk")).values("pk")[:1]))


def add_dataset_of(files):
    from django.db import transaction

    from apps.core.principal import OPERATOR
    from apps.datasets.licensing import Licensing
    from apps.datasets.services.editing import VersionDetails, create_dataset
    from apps.datasets.services.publishing import Bump, publish_dataset
    from apps.dataverses.repositories import find_dataverse
    from apps.metadatablocks.validator import Submission
    from tests.support.rows import add_file_rows

    details = VersionDetails(metadata=Submission(metadata(files)), licensing=Licensing(), file_access_request=True)
    with transaction.atomic():
        dataset = create_dataset(OPERATOR, find_dataverse(":root"), details)
        add_file_rows(dataset.pk, files)
        publish_dataset(OPERATOR, dataset, bump=Bump.MAJOR)
    return dataset.pk


def main():
    from django.db import connection

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, nargs="*", default=[])
    parser.add_argument("--files", type=int, nargs="*", default=[])
    options = parser.parse_args()
    add_datasets(options.datasets)
    print(*map(add_dataset_of, options.files))
    if connection.vendor == "postgresql":  # as its own daemon would, in the middle of a measurement
        connection.cursor().execute("VACUUM ANALYZE")


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")
    django.setup()
    main()
