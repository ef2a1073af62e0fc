"""Fills a scratch installation with published datasets, writing rows in bulk. Its files have no bytes.

Each number of --datasets is a dataverse that holds so many: lab0, lab1 and so on. Each number of --files is a dataset
with so many files, whose id is printed. --file-each gives each of the datasets one file.

--depositor makes a user the creator and curator of every tenth dataset, unless that has been done. It prints their API
token and the key of a new session.
"""

import argparse
import os
import secrets
from datetime import timedelta

import django

from benchmarks.corpus import metadata

BATCH = 2000
DEPOSITOR = "depositor"
GRANT_TO_CREATOR = """
    INSERT INTO roles_assignment (assignee, role_id, node_id, created_at)
    SELECT %s, %s, id, created_at FROM tree_node WHERE creator_id = %s
"""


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


def add_file_to_each():
    from django.db import transaction

    from apps.datasets.models import Dataset, DatasetVersion
    from apps.files.models import DataFile, FileEntry
    from apps.files.storage import new_key
    from apps.tree.bulk import insert_nodes, insert_rows
    from apps.tree.models import Kind

    alike = {"kind": Kind.FILE, "size": 1, "content_type": "text/plain"}
    files = [
        DataFile(**alike, parent_id=pk, owner_id=pk, first_version_id=release, storage_key=new_key())
        for pk, release in Dataset.objects.values_list("pk", "released_id")
    ]
    with transaction.atomic():
        insert_nodes(files)
        insert_rows(
            [
                FileEntry(dataset_id=file.owner_id, file_id=file.pk, added_in_id=file.first_version_id, label="a.txt")
                for file in files
            ]
        )
        DatasetVersion.objects.update(file_count=1)


def add_depositor():
    """They may also deposit in lab0, and publish what they deposit. Returns whether they are new."""
    from django.db import connection, transaction
    from django.db.models import F

    from apps.core.principal import OPERATOR
    from apps.dataverses.models import Dataverse
    from apps.roles.models import Assignment, Role
    from apps.tree.models import Kind, Node
    from apps.users.models import User
    from apps.users.services import Profile, create_user

    if User.objects.filter(username=DEPOSITOR).exists():
        return False
    profile = Profile(username=DEPOSITOR, first_name="Busy", last_name="Depositor", email="depositor@example.org")
    roles, lab = {role.alias: role for role in Role.objects.all()}, Dataverse.objects.get(alias="lab0")
    with transaction.atomic(), connection.cursor() as cursor:
        user = create_user(OPERATOR, profile, password=secrets.token_hex())
        Node.objects.alias(tenth=F("pk") % 10).filter(kind=Kind.DATASET, tenth=0).update(creator=user)
        cursor.execute(GRANT_TO_CREATOR, [user.identifier, roles["curator"].pk, user.pk])
        Assignment.objects.create(assignee=user.identifier, role=roles["dsContributor"], node=lab)
        Dataverse.objects.filter(pk=lab.pk).update(contributor_role=roles["curator"])
    return True


def depositor_credentials():
    from apps.core.principal import OPERATOR
    from apps.users.models import User
    from apps.users.tokens import current_token
    from tests.support.visitors import session_of

    user = User.objects.get(username=DEPOSITOR)
    return current_token(OPERATOR, user).value, session_of(user)


def main():
    from django.db import connection

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, nargs="*", default=[])
    parser.add_argument("--files", type=int, nargs="*", default=[])
    parser.add_argument("--file-each", action="store_true")
    parser.add_argument("--depositor", action="store_true")
    options = parser.parse_args()
    if options.datasets:
        add_datasets(options.datasets)
    if options.file_each:
        add_file_to_each()
    print(*map(add_dataset_of, options.files))
    new_depositor = options.depositor and add_depositor()
    if options.depositor:
        print(*depositor_credentials())
    # As PostgreSQL's own daemon would, in the middle of a measurement.
    if connection.vendor == "postgresql" and (options.datasets or options.files or new_depositor):
        connection.cursor().execute("VACUUM ANALYZE")


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")
    django.setup()
    main()
