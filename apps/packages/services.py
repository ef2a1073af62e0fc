"""Use cases that create a package, and that store what is uploaded to one. Changes go through `revising`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from uuid import UUID

from django.db import transaction

from apps.core.errors import InvalidFields
from apps.core.principal import Principal, require_superuser
from apps.datasets.licensing import Licensing
from apps.datasets.models import Dataset, Standing
from apps.datasets.services.deletion import destroy_dataset
from apps.datasets.services.editing import VersionDetails, create_dataset
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import inherited
from apps.files.services.adding import require_uploader
from apps.files.staging import StagedFile
from apps.files.storage import discarded_on_error, store
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.validator import Submission, placeholders
from apps.packages.fields import PackageFields
from apps.packages.licenses import UNSPECIFIED_TERMS
from apps.packages.resources import ResourceDetails, Upload, plain_label
from apps.packages.revision import check_name, revising
from apps.tree.models import Node


@transaction.atomic
def create_package(
    principal: Principal,
    owner: Dataverse,
    *,
    name: str,
    fields: PackageFields,
    resources: Sequence[ResourceDetails] = (),
    private: bool = False,
    standing: str = Standing.ACTIVE,
    uuid: UUID | None = None,
) -> Dataset:
    """What Dataverse requires and the package does not say is marked N/A. A public one is released as 1.0."""
    check_name(name)
    blank = VersionDetails(
        metadata=Submission(placeholders(current_schema(), inherited(owner).blocks)),
        licensing=Licensing(terms={"termsOfUse": UNSPECIFIED_TERMS}),
    )
    dataset = create_dataset(principal, owner, blank)
    if uuid:
        if Node.objects.filter(uuid=uuid).exists():
            raise InvalidFields({"id": ["Dataset id already exists"]})
        Node.objects.filter(pk=dataset.pk).update(uuid=uuid)
    with revising(principal, dataset) as revision:
        revision.rename(name)
        revision.describe(fields, anew=True)
        revision.put_resources(resources)
        revision.private, revision.standing = private, standing
    return revision.written


@transaction.atomic
def set_visibility(
    principal: Principal, datasets: Sequence[Dataset], *, private: bool | None = None, standing: str | None = None
) -> None:
    """For all of them or none. None leaves that part as it is."""
    for dataset in sorted(datasets, key=lambda dataset: dataset.pk):  # one order of locks, for every caller
        with revising(principal, dataset) as revision:
            revision.private = revision.private if private is None else private
            revision.standing = standing or revision.standing


def purge_package(principal: Principal, dataset: Dataset) -> None:
    require_superuser(principal)
    destroy_dataset(principal, dataset)


@contextmanager
def stored_uploads(principal: Principal, dataset: Dataset, staged: Sequence[StagedFile]) -> Iterator[list[Upload]]:
    """The bytes are stored first, and the block then runs in a transaction. If it fails, they are removed."""
    uploads: list[Upload] = []
    keys = (upload.stored.key for upload in uploads)
    with discarded_on_error(keys):
        for file in staged:
            require_uploader(principal, dataset)
            uploads.append(Upload(stored=store(file, plain_label(file.name)), name=plain_label(file.name)))
    with transaction.atomic(), discarded_on_error(keys):
        yield uploads
