from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NotRequired, Self, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.datasets.licensing import TERMS_OF_ACCESS, TERMS_OF_USE, Licensing
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.pids import Pid, parse_pid
from apps.datasets.records import version_record
from apps.datasets.services.editing import VersionDetails
from apps.metadatablocks.native_form import read_blocks
from apps.native_api.protocol.bodies import AnyJson, Body, optional_text
from apps.native_api.protocol.parameters import flag, id_in_path, moment, text
from apps.native_api.shapes.files import FileJson
from exporters.dataverse_json import Json, version_json
from exporters.records import Fields, VersionRecord

PERSISTENT_ID = text("persistentId", "The dataset's DOI or Handle, with its prefix or as a URL.")
EXCLUDE_FILES = flag("excludeFiles", "Leave out the version's list of files.")
EXCLUDE_METADATA = flag("excludeMetadataBlocks", "Leave out the version's metadata.")
DEACCESSIONED = flag("includeDeaccessioned", "Also find a version that has been withdrawn.")
SEEN_AT = moment(
    "sourceLastUpdateTime", "The `lastUpdateTime` that the caller last saw. The edit is refused if it has changed."
)
VERSION_OPTIONS = (PERSISTENT_ID, EXCLUDE_FILES, EXCLUDE_METADATA)


def dataset_reference(request: Request, given: str) -> int | Pid:
    if given != ":persistentId":
        return id_in_path(given, "dataset")
    if not PERSISTENT_ID(request):
        raise Invalid(
            "When accessing a dataset based on Persistent ID, a persistentId query parameter must be present."
        )
    return parse_pid(PERSISTENT_ID(request))


class LicenseBody(Body):
    """A licence's name, or an object with its name, its URI or both."""

    name = optional_text()
    uri = optional_text()

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value({"name": data} if isinstance(data, str) else data)


class VersionBody(Body):
    """What the server sets (ids, numbers, state, times and files) is ignored, so that a GET can be PUT back."""

    metadataBlocks = AnyJson()
    license = LicenseBody(required=False)
    fileAccessRequest = serializers.BooleanField(required=False)
    versionNote = optional_text(max_length=1000)

    def get_fields(self) -> dict[str, Any]:
        terms = {name: optional_text(trim_whitespace=False) for name in TERMS_OF_USE + TERMS_OF_ACCESS}
        return super().get_fields() | terms


class DatasetBody(Body):
    datasetVersion = VersionBody()
    datasetType = serializers.ChoiceField(["dataset"], required=False)


def version_details(given: Json, *, access_requests_by_default: bool) -> VersionDetails:
    terms = {name: given[name] for name in TERMS_OF_USE + TERMS_OF_ACCESS if given.get(name, "").strip()}
    return VersionDetails(
        metadata=read_blocks(given["metadataBlocks"]),
        licensing=Licensing(**given.get("license", {}), terms=terms),
        file_access_request=given.get("fileAccessRequest", access_requests_by_default),
        note=given.get("versionNote", ""),
    )


@dataclass(frozen=True)
class VersionWriter:
    """Writes versions as a request asks. It is made before a use case runs, so that a bad option changes nothing."""

    files: bool
    metadata: bool

    @classmethod
    def of(cls, request: Request) -> Self:
        return cls(files=not EXCLUDE_FILES(request), metadata=not EXCLUDE_METADATA(request))

    def __call__(self, dataset: Dataset, version: DatasetVersion, *, emails: bool = True) -> Json:
        record = version_record(dataset, version, emails=emails, blocks=self.metadata)
        return version_json(record, files=self.files, metadata=self.metadata)


def tombstone_json(version: VersionRecord) -> Json:
    """What the public gets of a deaccessioned version."""
    return version_json(replace(version, terms={}, note="", metadata=Fields({})), files=False, metadata=False)


class BlockValuesJson(TypedDict):
    displayName: str
    name: str
    fields: list[dict[str, Any]]


class VersionJson(TypedDict):
    id: int
    datasetId: int
    datasetPersistentId: str
    versionNumber: NotRequired[int]
    versionMinorNumber: NotRequired[int]
    versionState: str
    createTime: datetime
    lastUpdateTime: datetime
    releaseTime: NotRequired[datetime]
    license: NotRequired[dict[str, str]]
    termsOfUse: NotRequired[str]
    fileAccessRequest: bool
    metadataBlocks: NotRequired[dict[str, BlockValuesJson]]
    files: NotRequired[list[FileJson]]
    citation: str


class DatasetJson(TypedDict):
    id: int
    protocol: str
    authority: str
    identifier: str
    persistentUrl: str
    publisher: str
    publicationDate: NotRequired[date]
    latestVersion: NotRequired[VersionJson]


class CreatedJson(TypedDict):
    id: int
    persistentId: str
