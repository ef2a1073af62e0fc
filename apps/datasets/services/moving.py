"""Use cases that give a dataset or a dataverse, with all that it holds, another parent.

A move is one transaction. It rewrites the paths of the dataverses and datasets in one statement, and touches no file.
"""

from django.db import transaction
from django.db.models import Q, TextField, Value
from django.db.models.functions import Concat, Substr

from apps.core import limits
from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.dataverses.trash import locked_to_receive, refuse_if_trashed
from apps.roles.models import Assignment, Role
from apps.roles.permissions import Permission
from apps.roles.repositories import CONTRIBUTOR, builtin_role
from apps.roles.rule import require
from apps.tree.locking import lock_for_move, locked
from apps.tree.models import Kind, Node


@transaction.atomic
def move_dataset(principal: Principal, dataset: Dataset, target: Dataverse, *, force: bool = False) -> None:
    require(principal, Permission.PUBLISH_DATASET, on=dataset)
    require(principal, Permission.ADD_DATASET, on=target)
    dataset = lock_dataset(dataset)
    _require_elsewhere(dataset, target)
    lock_for_move(dataset, target)
    dataset.refresh_from_db(fields=["path"])  # its dataverse may have been moving
    _move(principal, dataset, locked_to_receive(target), force=force)


@transaction.atomic
def move_dataverse(principal: Principal, dataverse: Dataverse, target: Dataverse, *, force: bool = False) -> None:
    require_superuser(principal)
    lock_for_move(dataverse, target)
    dataverse, target = locked(dataverse), find_dataverse(str(target.pk))
    if dataverse.pk in target.lineage:
        raise Refused("A dataverse cannot be moved into itself, or into a dataverse that it holds.")
    # Whoever is adding something in there has copied its old path. These locks wait until that can be rewritten too.
    inner = Node.objects.filter(path__startswith=dataverse.inner_path, kind=Kind.DATAVERSE).select_for_update(
        no_key=True
    )
    paths: list[str] = []
    while len(found := list(inner.values_list("path", flat=True))) != len(paths):
        paths = found
    height = max((path.count("/") for path in paths), default=dataverse.path.count("/")) - dataverse.path.count("/")
    if len(target.lineage) + height >= limits.TREE_DEPTH:
        raise Refused(f"Dataverses nest at most {limits.TREE_DEPTH} deep.")
    _require_elsewhere(dataverse, target)
    _move(principal, dataverse, target, force=force)
    locked_to_receive(target)  # last, so that deposits there do not wait while a large subtree is rewritten


def _require_elsewhere(node: Node, target: Dataverse) -> None:
    if node.parent_id == target.pk:
        raise Refused(f"This {Kind(node.kind).label.lower()} is in {target.alias} already.")


def _move(principal: Principal, node: Node, target: Dataverse, *, force: bool) -> None:
    kind = Kind(node.kind).label.lower()
    refuse_if_trashed(target)
    if node.is_published and not target.is_published:
        raise Refused(
            f"A published {kind} may not be moved to an unpublished dataverse. "
            f"You can retry the move after publishing {target.name}."
        )
    _drop_roles_left_behind(node, target, force=force)
    source, old_path = node.parent_id, node.inner_path
    node.place_under(target)
    node.save(update_fields=["parent", "path"])
    rewritten = Concat(Value(node.inner_path), Substr("path", len(old_path) + 1), output_field=TextField())
    Node.objects.filter(path__startswith=old_path).update(path=rewritten)
    record_event(principal, Verb.MOVED, node, source=source, target=target.pk)


def _drop_roles_left_behind(node: Node, target: Dataverse, *, force: bool) -> None:
    """A role holds only at or below its owner."""
    left = set(node.lineage[:-1]) - set(target.lineage)
    roles = list(Role.objects.filter(owner_id__in=left).values_list("pk", flat=True))
    assignments = Assignment.objects.filter(_within(node, "node__") | _within(node, "node__parent__"), role__in=roles)
    defaults = Dataverse.objects.filter(_within(node), contributor_role__in=roles)
    if not force and (assignments.exists() or defaults.exists()):
        raise Refused("Roles are in use here that are not defined at the target. Pass forceMove=true to revoke them.")
    assignments.delete()
    defaults.update(contributor_role=builtin_role(CONTRIBUTOR))


def _within(node: Node, prefix: str = "") -> Q:
    """Matches the node, and the dataverses and datasets below it."""
    return Q(**{f"{prefix}pk": node.pk}) | Q(**{f"{prefix}path__startswith": node.inner_path})
