"""Names for addresses, made from titles."""

import secrets
from collections.abc import Callable
from itertools import chain

from django.utils.text import slugify

from apps.core.text import as_uuid

LONGEST_STEM = 80
NUMBERED = 20  # namesakes get -1, -2 and so on, and from then on a random ending


def free_slug(text: str, *, kind: str, taken: Callable[[str], bool]) -> str:
    """`kind`, such as "dataset", helps out where the text alone makes no name."""
    stem = slugify(text)[:LONGEST_STEM].strip("-_")
    if len(stem) < 2 or stem.isdigit() or as_uuid(stem):
        stem = f"{kind}-{stem}".rstrip("-")
    numbered = (f"{stem}-{number}" for number in range(1, NUMBERED + 1))
    return next((slug for slug in chain([stem], numbered) if not taken(slug)), f"{stem}-{secrets.token_hex(4)}")
