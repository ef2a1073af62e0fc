"""Slows the guessing of passwords and keys. The count is in the database, so it holds across workers and hosts."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from ipaddress import IPv6Address, IPv6Network

from django.utils import timezone

from apps.core import limits
from apps.core.errors import Throttled
from apps.core.principal import Address
from apps.users.models import SignInAttempt


@contextmanager
def throttled_guess(target: str, address: Address | None) -> Iterator[None]:
    """Count the block as a failure if it raises. Call it outside a transaction, which would undo the count.

    Failures count per address, so that a stranger cannot lock a user out. The attempt is written before the
    guess is tried, so that parallel guesses cannot slip under the limit together.
    """
    window = timedelta(seconds=limits.SIGN_IN_WINDOW_SECONDS)
    # One IPv6 subscriber holds a whole /64.
    source = str(IPv6Network((int(address), 64), strict=False) if isinstance(address, IPv6Address) else address)
    target = target.lower()[:100]
    SignInAttempt.objects.filter(at__lt=timezone.now() - window).delete()
    attempt = SignInAttempt.objects.create(target=target, address=source)
    targets = list(SignInAttempt.objects.filter(address=source).values_list("target", flat=True))
    if targets.count(target) > limits.SIGN_IN_FAILURES or len(targets) > limits.SIGN_IN_FAILURES_PER_ADDRESS:
        attempt.delete()
        raise Throttled(
            f"Too many failed attempts. Try again in {window.seconds // 60} minutes.", retry_after=window.seconds
        )
    yield
    SignInAttempt.objects.filter(target=target, address=source).delete()
