"""Finds a dataverse or a dataset from any way to name one."""

from apps.core.text import as_id
from apps.datasets.models import Dataset
from apps.datasets.pids import parse_pid
from apps.datasets.repositories import find_dataset
from apps.dataverses.repositories import find_dataverse
from apps.tree.models import Node


def find_node(reference: str) -> Node:
    """By id, alias or persistent identifier."""
    if "/" in reference:
        return find_dataset(parse_pid(reference))
    return Dataset.objects.filter(pk=as_id(reference) or 0).first() or find_dataverse(reference)
