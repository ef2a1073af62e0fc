"""Who may change what stands beside a dataset's versions, such as its relationships and its resources' views."""

from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.roles.permissions import Permission
from apps.roles.rule import require


def require_editor(principal: Principal, dataset: Dataset) -> None:
    """There is no draft to review, so on a public dataset the change is a publication too."""
    needed = Permission.EDIT_DATASET | Permission.PUBLISH_DATASET if dataset.released_id else Permission.EDIT_DATASET
    require(principal, needed, on=dataset)
