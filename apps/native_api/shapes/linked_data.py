from apps.datasets.models import DatasetVersion
from apps.datasets.records import dataverse_record, export_record
from apps.datasets.repositories import DatasetAccess
from apps.dataverses.repositories import visible_owners
from exporters.dataverse_json import Json
from exporters.ore import aggregation


def linked_json(access: DatasetAccess, version: DatasetVersion) -> Json:
    owners = [dataverse_record(owner) for owner in visible_owners(access.principal, access.dataset)]
    return aggregation(export_record(access.dataset, version, owners, emails=access.sees_emails))
