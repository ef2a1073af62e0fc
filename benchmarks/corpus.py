"""Fills an installation with made-up published datasets, writing rows in bulk. The same count gives the same corpus.

python -m benchmarks.corpus 100000      with DATAVERSE_HOME or DATABASE_URL naming a scratch installation
"""

import os
import random
import sys
from datetime import timedelta
from itertools import accumulate

import django

LABS, BATCH = 50, 2000
SYLLABLES = "ba be da di fo ga hu ka ki lo ma mi ne no pa ri ru sa so ta ti va vo zu".split()  # noqa: SIM905
# Ranked by frequency, which falls off as it does in prose.
WORDS = [a + b + c for a in SYLLABLES for b in SYLLABLES for c in SYLLABLES]
random.Random(0).shuffle(WORDS)
WEIGHTS = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))
SUBJECTS = ["Chemistry", "Engineering", "Law", "Physics", "Social Sciences", "Arts and Humanities", "Other"]
# One dataset in ten has this keyword.
TENTH = "selected"


def metadata(number):
    chance = random.Random(number)

    def words(count):
        return " ".join(chance.choices(WORDS, cum_weights=WEIGHTS, k=count))

    keywords = [words(1) for _ in range(3)] + [TENTH] * (number % 10 == 0)
    return {
        "title": words(7).capitalize(),
        "author": [{"authorName": f"{words(1).title()} Group", "authorAffiliation": words(2)} for _ in range(2)],
        "datasetContact": [{"datasetContactEmail": "desk@example.org"}],
        "dsDescription": [{"dsDescriptionValue": words(60)}],
        "subject": chance.sample(SUBJECTS, 2),
        "keyword": [{"keywordValue": keyword} for keyword in keywords],
        "dateOfDeposit": f"{chance.randrange(2000, 2026)}-06-01",
    }


def seed(count):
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
    details = (DataverseDetails(alias=f"lab{n}", name=f"Lab {n}", contacts=["lab@example.org"]) for n in range(LABS))
    labs = [publish_dataverse(OPERATOR, create_dataverse(OPERATOR, root, one)) for one in details]
    for start in range(0, count, BATCH):
        datasets, versions = [], []
        for number in range(start, min(start + BATCH, count)):
            at, values = now - timedelta(hours=count - number), metadata(number)
            dataset = Dataset(kind=Kind.DATASET, protocol="doi", authority="10.5072", identifier=f"FK2/B{number}")
            dataset.pid_key, dataset.slug, dataset.published_at = dataset.pid.key, dataset.pid.slug, at
            dataset.place_under(labs[number % LABS])
            datasets.append(dataset)
            released = {"state": State.RELEASED, "major": 1, "minor": 0, "released_at": at}
            versions.append(
                DatasetVersion(dataset=dataset, title=values["title"], metadata=values, license=license, **released)
            )
        with transaction.atomic():
            insert_nodes(datasets)
            DatasetVersion.objects.bulk_create(versions)
    Dataset.objects.update(released=Subquery(DatasetVersion.objects.filter(dataset=OuterRef("pk")).values("pk")[:1]))


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")
    django.setup()
    seed(int(sys.argv[1]))
