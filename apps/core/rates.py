"""The limit on how often one user, or one address, may call.

The counts are in memory that a server's workers share, since it is mapped before they fork. It is not locked: of two
requests in the same microsecond one may go uncounted, and no caller is refused for that.
"""

import math
import mmap
import time

from django.conf import settings

from apps.core.addresses import subscriber
from apps.core.errors import Throttled
from apps.core.principal import Principal

SLOTS = 2**17  # two callers in one slot share an allowance, until the next start deals the slots anew
MINUTE = 60

# For each slot, the time at which its caller has the whole allowance again.
_rested_at = memoryview(mmap.mmap(-1, SLOTS * 8)).cast("d")


def count_request(principal: Principal) -> None:
    """A minute's allowance can be spent at once, and comes back evenly. A refused request spends none."""
    if not (per_minute := settings.REQUESTS_PER_MINUTE):
        return
    caller = f"@{principal.user_id}" if principal.user_id else subscriber(principal.address)
    slot, now = hash(caller) % SLOTS, time.monotonic()
    owed = max(_rested_at[slot] - now, 0) + MINUTE / per_minute
    if owed > MINUTE:
        wait = math.ceil(owed - MINUTE)
        whose = "user" if principal.user_id else "address"
        raise Throttled(
            f"Too many requests: one {whose} may make {per_minute:,} a minute. Try again in {wait} s.", retry_after=wait
        )
    _rested_at[slot] = now + owed
