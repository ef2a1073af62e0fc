"""Completes metadata that came in a format too small to say all that a dataset needs."""

from django.utils import timezone

from apps.core.principal import Principal
from apps.metadatablocks.validator import Document
from apps.users.repositories import own_account


def with_defaults(principal: Principal, document: Document) -> Document:
    """Unless the document says otherwise, the caller is the depositor and the contact, and the subject is Other."""
    user = own_account(principal)
    defaults = {
        "datasetContact": [{"datasetContactName": user.display_name, "datasetContactEmail": user.email}],
        "subject": ["Other"],
        "depositor": user.display_name,
        "dateOfDeposit": timezone.now().date().isoformat(),
    }
    return defaults | document
