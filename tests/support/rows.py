"""Set-up that writes rows directly, for tests that are about something else."""

from apps.datasets.models import Dataset
from apps.dataverses.repositories import find_dataverse
from apps.files.models import DataFile, FileEntry
from apps.files.storage import new_key
from apps.roles.models import Assignment, Role
from apps.tree.bulk import insert_nodes
from apps.tree.models import Kind


def grant(user, role, on):
    """`on` is a dataverse's alias or any id."""
    node_id = find_dataverse(on).pk if isinstance(on, str) else on
    return Assignment.objects.create(assignee=user.identifier, role=Role.objects.get(alias=role), node_id=node_id)


def add_file_rows(dataset_id, count):
    """Gives the draft files that have no bytes in storage. Returns their names, in order."""
    dataset = Dataset.objects.get(pk=dataset_id)
    draft, labels = dataset.draft, [f"part{number:05}.txt" for number in range(count)]
    shared = {"kind": Kind.FILE, "parent": dataset, "owner": dataset}
    files = [
        DataFile(**shared, storage_key=new_key(), size=1, content_type="text/plain", first_version=draft)
        for _ in labels
    ]
    insert_nodes(files)
    FileEntry.objects.bulk_create(
        FileEntry(dataset=dataset, file=file, added_in=draft, label=label)
        for file, label in zip(files, labels, strict=True)
    )
    draft.file_count += count
    draft.save()
    return labels
