from django.db.models import QuerySet

from apps.core.prepared import only, prepared_lookup
from apps.core.site_settings import INSTALLATION_NAME
from apps.dataverses.models import Dataverse


def installation_name() -> str:
    """The site's title. An unpublished root's name is not for everyone's eyes."""
    return INSTALLATION_NAME() or only(_published_root_name()) or "dataverse-py"


@prepared_lookup
def _published_root_name() -> QuerySet[Dataverse, str]:
    return Dataverse.objects.filter(parent=None, published_at__isnull=False).values_list("name", flat=True)
