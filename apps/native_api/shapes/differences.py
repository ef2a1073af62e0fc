from apps.datasets.differences import Change, Difference
from apps.datasets.models import DatasetVersion
from apps.files.models import FileEntry
from exporters.dataverse_json import Json, present

FILE_FIELDS = {"label": "fileName", "directory": "filePath", "restricted": "isRestricted"}


def difference_json(old: DatasetVersion, new: DatasetVersion, difference: Difference) -> Json:
    """Parts in which nothing changed are left out."""
    parts = {
        "metadataChanges": [
            {"blockName": block, "changed": _changes(changes)} for block, changes in difference.metadata.items()
        ],
        "filesAdded": [_file(entry) for entry in difference.added],
        "filesRemoved": [_file(entry) for entry in difference.removed],
        "filesReplaced": [{"oldFile": _file(before), "newFile": _file(after)} for before, after in difference.replaced],
        "fileChanges": [_file(entry) | {"changed": _changes(changes)} for entry, changes in difference.described],
        "TermsOfAccess": difference.terms and {"changed": _changes(difference.terms)},
    }
    return {"oldVersion": _version(old), "newVersion": _version(new)} | {
        name: part for name, part in parts.items() if part
    }


def _version(version: DatasetVersion) -> Json:
    return {"versionNumber": version.number, "versionState": version.state, "lastUpdatedDate": version.updated_at}


def _changes(changes: list[Change]) -> list[Json]:
    return [
        {"fieldName": FILE_FIELDS.get(one.name, one.name), "oldValue": one.old, "newValue": one.new} for one in changes
    ]


def _file(entry: FileEntry) -> Json:
    return present(
        {
            "fileName": entry.label,
            "filePath": entry.directory,
            "MD5": entry.file.md5,
            "type": entry.file.content_type,
            "fileId": entry.file_id,
            "description": entry.description,
            "isRestricted": entry.restricted,
            "categories": entry.categories or None,
        }
    )
