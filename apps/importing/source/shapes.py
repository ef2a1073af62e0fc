"""Checks the source's answers as strictly as a request's body. What decides who may see a thing has no default."""

from pathlib import PurePosixPath
from typing import Any

from rest_framework import serializers

from apps.datasets.models import State
from apps.importing.source.records import Child, SourceFile, SourceVersion
from apps.native_api.protocol.bodies import Body, Names, optional_text
from apps.native_api.shapes.datasets import VersionBody, version_details
from exporters.dataverse_json import Json

# For tables that were ingested before Dataverse kept the original's name.
EXTENSIONS = {
    "text/csv": ".csv",
    "text/comma-separated-values": ".csv",
    "text/tsv": ".tsv",
    "application/x-stata": ".dta",
    "application/x-spss-sav": ".sav",
    "application/x-spss-por": ".por",
    "application/x-rlang-transport": ".RData",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": ".xlsx",
}


def _number(min_value: int = -1, max_value: int = 2**63 - 1, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=min_value, max_value=max_value, **options)


class ContactAnswer(Body):
    contactEmail = optional_text()


class DataverseAnswer(Body):
    id = _number()
    ownerId = _number(required=False)
    alias = serializers.CharField()
    name = serializers.CharField()
    affiliation = optional_text(default="")
    description = optional_text(default="")
    dataverseType = optional_text()
    dataverseContacts = ContactAnswer(many=True, default=list)
    permissionRoot = serializers.BooleanField(default=True)
    isMetadataBlockRoot = serializers.BooleanField(default=True)
    isFacetRoot = serializers.BooleanField(default=True)
    isReleased = serializers.BooleanField(required=False)
    effectiveRequiresFilesToPublishDataset = serializers.BooleanField(required=False)
    creationDate = serializers.DateTimeField(required=False)


class BlockAnswer(Body):
    name = serializers.CharField()


class ChildAnswer(Body):
    id = _number()
    type = serializers.ChoiceField(["dataverse", "dataset"])
    title = optional_text(default="")
    protocol = optional_text(default="")
    authority = optional_text(default="")
    identifier = optional_text(default="")
    metadataLanguage = optional_text(default="")
    datasetType = optional_text(default="dataset")


def child_of(given: Json) -> Child:
    is_dataset = given["type"] == "dataset"
    return Child(
        id=given["id"],
        is_dataset=is_dataset,
        name=("{protocol}:{authority}/{identifier}".format(**given) if is_dataset else given["title"])[:300],
        language=given["metadataLanguage"][:100],
        dataset_type=given["datasetType"][:100],
    )


class VersionAnswer(VersionBody):
    versionState = serializers.ChoiceField([*State.values, "ARCHIVED"])
    versionNumber = _number(required=False, min_value=0, max_value=999_999_999)
    versionMinorNumber = _number(default=0, min_value=0, max_value=999_999_999)
    versionNote = optional_text()
    latestVersionPublishingState = optional_text()
    deaccessionNote = optional_text()
    deaccessionLink = optional_text(default="")
    alternativePersistentId = optional_text(default="")
    createTime = serializers.DateTimeField()
    lastUpdateTime = serializers.DateTimeField()
    releaseTime = serializers.DateTimeField(required=False)
    publicationDate = serializers.DateField(required=False)
    citationDate = serializers.DateField(required=False)

    def validate(self, attrs: Json) -> Json:
        if attrs["versionState"] != State.DRAFT and "versionNumber" not in attrs:
            raise serializers.ValidationError("A version that is not a draft needs a versionNumber.")
        return attrs


def version_of(given: Json) -> SourceVersion:
    state = State.DEACCESSIONED if given["versionState"] == "ARCHIVED" else State(given["versionState"])
    details, is_draft = version_details(given, access_requests_by_default=False), state == State.DRAFT
    # Before it had notes on versions, Dataverse kept the reason for a deaccession under that name.
    reason = given.get("deaccessionNote") or details.note
    return SourceVersion(
        state=state,
        major=None if is_draft else given["versionNumber"],
        minor=None if is_draft else given["versionMinorNumber"],
        metadata=details.metadata,
        licensing=details.licensing,
        file_access_request=details.file_access_request,
        note=details.note,
        deaccession_reason=reason if state == State.DEACCESSIONED else "",
        deaccession_url=given["deaccessionLink"] if state == State.DEACCESSIONED else "",
        created_at=given["createTime"],
        updated_at=given["lastUpdateTime"],
        released_at=None if is_draft else given.get("releaseTime", given["lastUpdateTime"]),
        published_on=given.get("publicationDate"),
        cited_on=given.get("citationDate"),
        latest_is_draft=given.get("latestVersionPublishingState") == State.DRAFT,
        alternative_pid=given["alternativePersistentId"],
    )


class ChecksumAnswer(Body):
    type = optional_text(default="")
    value = optional_text(default="")


class EmbargoAnswer(Body):
    dateAvailable = serializers.DateField()
    reason = optional_text()


class RetentionAnswer(Body):
    dateUnavailable = serializers.DateField()


class DataFileAnswer(Body):
    id = _number()
    persistentId = optional_text(default="")
    storageIdentifier = optional_text(default="")
    contentType = optional_text(default="")
    filesize = _number(required=False)
    md5 = optional_text(default="")
    checksum = ChecksumAnswer(required=False)
    originalFileFormat = optional_text(default="")
    originalFileName = optional_text(default="")
    originalFileSize = _number(required=False)
    previousDataFileId = _number(default=-1)
    rootDataFileId = _number(default=-1)
    embargo = EmbargoAnswer(required=False)
    retention = RetentionAnswer(required=False)
    creationDate = serializers.DateField(required=False)
    tabularTags = Names(default=list)


class FileAnswer(Body):
    directoryLabel = optional_text(default="")
    description = optional_text(default="", trim_whitespace=False)
    categories = serializers.ListField(child=serializers.CharField(allow_blank=True), default=list)
    restricted = serializers.BooleanField()
    dataFile = DataFileAnswer()

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"label": optional_text(default="")}  # a serializer has a `label` of its own


def file_of(given: Json) -> SourceFile:
    file = given["dataFile"]
    is_ingested = bool(file["originalFileFormat"] or file["originalFileName"])
    checksum, embargo = file.get("checksum", {"type": "MD5", "value": file["md5"]}), file.get("embargo", {})
    size = file.get("originalFileSize" if is_ingested else "filesize", -1)
    return SourceFile(
        id=file["id"],
        label=_original_name(given["label"], file) if is_ingested else given["label"],
        directory=given["directoryLabel"],
        description=given["description"],
        categories=list(dict.fromkeys(filter(None, given["categories"]))),
        restricted=given["restricted"] or "retention" in file,  # nothing here would close it when its time is up
        content_type=file["originalFileFormat"] or file["contentType"],
        size=size if size > 0 else None,
        algorithm=checksum["type"].lower().replace("-", ""),
        checksum=checksum["value"].lower(),
        is_ingested=is_ingested,
        is_link=file["storageIdentifier"] == "link://",
        previous_id=file["previousDataFileId"] if file["previousDataFileId"] > 0 else None,
        root_id=file["rootDataFileId"] if file["rootDataFileId"] > 0 else None,
        embargo_until=embargo.get("dateAvailable"),
        embargo_reason=embargo.get("reason", ""),
        retained_until=str(file.get("retention", {}).get("dateUnavailable", "")),
        created_on=file.get("creationDate"),
        pid=file["persistentId"],
        tabular_tags=file["tabularTags"],
    )


def _original_name(label: str, file: Json) -> str:
    """The label's stem, which a depositor may have changed since the upload, with the original's extension."""
    by_type = (ending for kind, ending in EXTENSIONS.items() if file["originalFileFormat"].startswith(kind))
    extension = PurePosixPath(file["originalFileName"]).suffix or next(by_type, ".tab")
    return label.removesuffix(".tab") + extension if label.endswith(".tab") else label


class AssignmentAnswer(Body):
    assignee = serializers.CharField()
    _roleAlias = optional_text(default="")
    definitionPointId = _number()


class GroupAnswer(Body):
    groupAliasInOwner = serializers.CharField()


class LinkedAnswer(Body):
    """A dataverse or a dataset. Older versions give a bare name."""

    alias = optional_text(default="")
    identifier = optional_text(default="")

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value({"alias": data} if isinstance(data, str) else data)


class LinksAnswer(Body):
    linkedDataverses = LinkedAnswer(many=True, default=list)
    linkedDatasets = LinkedAnswer(many=True, default=list)


class HitAnswer(Body):
    global_id = optional_text(default="")


class SearchAnswer(Body):
    items = HitAnswer(many=True)
