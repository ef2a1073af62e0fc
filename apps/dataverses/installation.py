from apps.core.site_settings import INSTALLATION_NAME
from apps.dataverses.models import Dataverse


def installation_name() -> str:
    """The site's title. An unpublished root's name is not for everyone's eyes."""
    root = Dataverse.objects.filter(parent=None, published_at__isnull=False).values_list("name", flat=True)
    return INSTALLATION_NAME() or root.first() or "dataverse-py"
