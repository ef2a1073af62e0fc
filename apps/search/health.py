"""Whether searches can be answered in full."""

from apps.core.errors import Unavailable
from apps.search.backlog import REBUILDING
from apps.search.indexing import catch_up, index_status
from apps.search.models import StaleNode


def check_index() -> None:
    """Raises Unavailable while the index is out of reach, damaged or being rebuilt. A mere backlog is no fault."""
    status = index_status()
    if not status.in_step:
        catch_up()  # as the next search would, which is all that a small site needs
        status = index_status()
    if not status.in_step:
        raise Unavailable("The search index is lost, damaged or another database's. The worker will rebuild it.")
    if status.has_backlog and StaleNode.objects.filter(kind=REBUILDING).exists():
        raise Unavailable("The search index is being rebuilt, so searches find only a part of the catalog.")
