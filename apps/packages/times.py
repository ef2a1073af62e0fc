from datetime import datetime


def timestamp(moment: datetime | None) -> str | None:
    """UTC with microseconds and no zone, which is the only form that CKAN's clients parse."""
    return moment.replace(tzinfo=None).isoformat(timespec="microseconds") if moment else None
