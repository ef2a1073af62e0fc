"""SWORD's resources: the service document, collections, containers, their media and their statements."""

from collections.abc import Sequence

from django.http import HttpResponse, HttpResponseBase
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.datasets.defaults import with_defaults
from apps.datasets.drafts import newest_version
from apps.datasets.licensing import Licensing
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.pids import parse_pid
from apps.datasets.repositories import LATEST, access_dataset, deposits_in, find_dataset
from apps.datasets.services.deletion import delete_dataset, delete_draft
from apps.datasets.services.editing import VersionDetails, create_dataset
from apps.datasets.services.fields import edit_fields
from apps.datasets.services.publishing import is_minor_update, publish_dataset
from apps.dataverses.repositories import find_dataverse, open_for_deposit
from apps.dataverses.services import publish_dataverse
from apps.files.details import FileDetails
from apps.files.repositories import find_file
from apps.files.services.adding import add_upload, require_uploader
from apps.files.services.editing import delete_files
from apps.metadatablocks.validator import Submission
from apps.native_api.protocol.envelope import content_response
from apps.native_api.protocol.parameters import id_in_path
from apps.native_api.shapes.files import UNZIP
from apps.sword_api import documents
from apps.sword_api.entries import read_entry
from apps.sword_api.names import study_address
from apps.sword_api.packages import read_package
from apps.sword_api.protocol import SwordView, entry_response, feed_response


class ServiceDocument(SwordView):
    def get(self, request: Request) -> HttpResponseBase:
        return content_response(documents.service_document(open_for_deposit(self.principal)), "application/atomsvc+xml")


class Collection(SwordView):
    def get(self, request: Request, alias: str) -> HttpResponseBase:
        dataverse = find_dataverse(alias)
        return feed_response(documents.collection_feed(dataverse, deposits_in(self.principal, dataverse)))

    def post(self, request: Request, alias: str) -> HttpResponseBase:
        dataverse, entry = find_dataverse(alias), read_entry(request)
        metadata = Submission(with_defaults(self.principal, entry.metadata))
        details = VersionDetails(metadata=metadata, licensing=entry.licensing or Licensing())
        dataset = create_dataset(self.principal, dataverse, details)
        return _receipt(dataset, newest_version(dataset), status=201, unused=entry.unused)


class EditDataverse(SwordView):
    def post(self, request: Request, alias: str) -> HttpResponseBase:
        _require_completion(request)
        dataverse = publish_dataverse(self.principal, find_dataverse(alias))
        return entry_response(documents.dataverse_receipt(dataverse), location=documents.collection_address(dataverse))


class EditDataset(SwordView):
    def get(self, request: Request, pid: str) -> HttpResponseBase:
        access = access_dataset(self.principal, parse_pid(pid))
        return _receipt(access.dataset, access.version(LATEST))

    def put(self, request: Request, pid: str) -> HttpResponseBase:
        dataset, entry = find_dataset(parse_pid(pid)), read_entry(request)
        metadata = Submission(entry.metadata)
        draft = edit_fields(self.principal, dataset, metadata, replace=True, licensing=entry.licensing)
        return _receipt(draft.dataset, draft, unused=entry.unused)

    def post(self, request: Request, pid: str) -> HttpResponseBase:
        _require_completion(request)
        version = publish_dataset(self.principal, find_dataset(parse_pid(pid)), bump=None)
        return _receipt(version.dataset, version)

    def delete(self, request: Request, pid: str) -> HttpResponseBase:
        dataset = find_dataset(parse_pid(pid))
        (delete_draft if dataset.draft else delete_dataset)(self.principal, dataset)
        return HttpResponse(status=204)


class Media(SwordView):
    def post(self, request: Request, pid: str) -> HttpResponseBase:
        dataset = find_dataset(parse_pid(pid))
        require_uploader(self.principal, dataset)
        with read_package(request) as package:
            add_upload(self.principal, dataset, package.file, FileDetails(), unzip=package.is_zip and UNZIP(request))
        changed = find_dataset(dataset.pk)
        return _receipt(changed, newest_version(changed), status=201)


class MediaFile(SwordView):
    def delete(self, request: Request, file: str, label: str = "") -> HttpResponseBase:
        """A statement's addresses end in the file's name, which only the reader needs."""
        history = find_file(id_in_path(file, "file"))
        delete_files(self.principal, history.dataset, [history.file.pk])
        return HttpResponse(status=204)


class Statement(SwordView):
    def get(self, request: Request, pid: str) -> HttpResponseBase:
        access = access_dataset(self.principal, parse_pid(pid))
        version, locked = access.version(LATEST), bool(access.locks())
        return feed_response(
            documents.statement(access.dataset, version, locked=locked, minor=is_minor_update(version))
        )


def _require_completion(request: Request) -> None:
    """SWORD takes a missing header for false. Publishing cannot be undone, so here it must be said."""
    if request.headers.get("In-Progress", "").strip().lower() != "false" or request.read(1):
        raise Invalid(
            "A POST here publishes, and needs the header In-Progress: false and an empty body.",
            "PUT metadata to this address, and POST files to edit-media.",
        )


def _receipt(
    dataset: Dataset, version: DatasetVersion, *, status: int = 200, unused: Sequence[str] = ()
) -> HttpResponseBase:
    receipt = documents.dataset_receipt(dataset, version, unused=unused)
    return entry_response(receipt, location=study_address("edit", dataset.pid), status=status)
