"""Slows the guessing of passwords and keys. The count is in the database, so it holds across workers and hosts."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.utils import timezone

from apps.core import limits
from apps.core.addresses import subscriber
from apps.core.errors import DomainError, Throttled
from apps.core.principal import Address
from apps.users.models import SignInFailure


@contextmanager
def throttled_guess(target: str, address: Address | None) -> Iterator[None]:
    """Count the block as a failure if it is refused. Call it outside a transaction, which would undo the count.

    Failures count per address, so that a stranger cannot lock a user out.
    """
    window = timedelta(seconds=limits.SIGN_IN_WINDOW_SECONDS)
    source = subscriber(address)
    target, since = target.lower()[:100], timezone.now() - window
    failed = list(SignInFailure.objects.filter(address=source, at__gte=since).values_list("target", flat=True))
    if failed.count(target) >= limits.SIGN_IN_FAILURES or len(failed) >= limits.SIGN_IN_FAILURES_PER_ADDRESS:
        raise Throttled(
            f"Too many failed attempts. Try again in {window.seconds // 60} minutes.", retry_after=window.seconds
        )
    try:
        yield
    except DomainError:
        SignInFailure.objects.filter(at__lt=since).delete()
        SignInFailure.objects.create(target=target, address=source)
        raise
    if target in failed:
        SignInFailure.objects.filter(target=target, address=source).delete()
