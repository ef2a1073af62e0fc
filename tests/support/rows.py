"""Set-up that writes rows directly, for tests that are about something else."""

from apps.datasets.models import Dataset
from apps.dataverses.repositories import find_dataverse
from apps.files.models import DataFile, FileEntry
from apps.roles.models import Assignment, Role
from apps.tree.models import Kind, Node


def grant(user, role, on):
    """`on` is a dataverse's alias or any id."""
    node_id = find_dataverse(on).pk if isinstance(on, str) else on
    return Assignment.objects.create(assignee=user.identifier, role=Role.objects.get(alias=role), node_id=node_id)


def add_file_rows(dataset_id, count):
    """Gives the draft files that have no bytes in storage. Returns their names, in order."""
    dataset = Dataset.objects.get(pk=dataset_id)
    draft, labels = dataset.draft, [f"part{number:05}.txt" for number in range(count)]
    nodes = Node.objects.bulk_create(
        Node(kind=Kind.FILE, parent_id=dataset_id, path=dataset.inner_path) for _ in labels
    )
    for node in nodes:  # Django cannot bulk-create a child table's rows
        file = DataFile(
            node_ptr=node, storage_key=node.uuid.hex, size=1, content_type="text/plain", first_version=draft
        )
        file.save_base(raw=True, force_insert=True)
    FileEntry.objects.bulk_create(
        FileEntry(dataset=dataset, file_id=node.pk, added_in=draft, label=label)
        for node, label in zip(nodes, labels, strict=True)
    )
    draft.file_count += count
    draft.save()
    return labels
