"""What the pages ask about a DOI."""

from django.db.models import QuerySet

from apps.core.prepared import only, prepared_lookup
from apps.core.site_settings import PID_AUTHORITY
from apps.datasets.models import Dataset
from apps.dois.models import DoiState, Registration


def is_registered(dataset: Dataset) -> bool:
    """Whether its PID resolves, as far as is known here. One imported under another prefix is taken to."""
    state = only(_state_of(dataset.pid_key))
    if state is None:
        return dataset.protocol != "doi" or dataset.authority not in (PID_AUTHORITY(), PID_AUTHORITY.default)
    return state in (DoiState.FINDABLE, DoiState.REGISTERED)


@prepared_lookup
def _state_of(pid_key: str) -> QuerySet[Registration, str]:
    return Registration.objects.filter(pid_key=pid_key).values_list("state", flat=True)
