"""Mail goes out from a background task, so it is sent only if the transaction that asked for it commits."""

from collections.abc import Iterable

from django.conf import settings
from django.core.mail import EmailMessage
from django_tasks import task

from apps.core.errors import Refused


def mail_is_set_up() -> bool:
    return bool(settings.EMAIL_BACKEND != settings.NO_MAIL)


def require_mail() -> None:
    """For work that is pointless unless its message arrives."""
    if not mail_is_set_up():
        raise Refused("This site sends no mail. Its operator can set DATAVERSE_EMAIL_URL.")


def send_later(recipients: Iterable[str], subject: str, body: str) -> None:
    """One plain-text message each, so that nobody learns another's address. The queue stores the body in clear."""
    if mail_is_set_up():
        for recipient in sorted(set(filter(None, recipients))):
            deliver.enqueue(recipient, subject, body)


def send_now(recipient: str, subject: str, body: str) -> None:
    """For a task that composes its own message, because that holds a secret."""
    EmailMessage(" ".join(subject.split()), body, to=[recipient]).send()


@task()
def deliver(recipient: str, subject: str, body: str) -> None:
    send_now(recipient, subject, body)
