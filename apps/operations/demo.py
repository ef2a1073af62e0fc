"""Publishes the demo datasets, through the same use cases as any deposit."""

from importlib.resources import files
from pathlib import PurePosixPath

from django.db import transaction

from apps.core.principal import OPERATOR
from apps.datasets.licensing import Licensing
from apps.datasets.services.editing import VersionDetails, create_dataset
from apps.datasets.services.publishing import Bump, publish_dataset
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.dataverses.services import DataverseDetails, create_dataverse, publish_dataverse
from apps.files.details import FileDetails
from apps.files.services.adding import add_upload
from apps.files.staging import StagedFile
from apps.metadatablocks.validator import Submission
from apps.operations.builtins import read_fixture


@transaction.atomic
def add_demo() -> str:
    """Returns the demo dataverse's alias. If a dataverse has that alias already, it is left alone."""
    demo = read_fixture("demo/demo.toml")
    about = demo["dataverse"]
    details = DataverseDetails(contacts=[about.pop("contact")], blocks=["geospatial", "socialscience"], **about)
    if Dataverse.objects.filter(alias__iexact=details.alias).exists():
        return details.alias
    dataverse = publish_dataverse(OPERATOR, create_dataverse(OPERATOR, find_dataverse(":root"), details))
    for deposit in demo["datasets"]:
        version = VersionDetails(metadata=Submission(deposit["metadata"]), licensing=Licensing(deposit["license"]))
        dataset = create_dataset(OPERATOR, dataverse, version)
        for file in deposit["files"]:
            path = file.pop("path")
            with StagedFile.of(
                PurePosixPath(path).name, [files("fixtures").joinpath("demo", path).read_bytes()]
            ) as staged:
                add_upload(OPERATOR, dataset, staged, FileDetails(**file))
        publish_dataset(OPERATOR, dataset, bump=Bump.MAJOR)
    return details.alias
