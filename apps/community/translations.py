"""Translations of terms, such as tags and titles, which a portal's front end can look up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256

from django.db import transaction

from apps.community.models.translations import TermTranslation
from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser

LANGUAGE = re.compile(r"[A-Za-z][A-Za-z0-9_@-]{0,34}")


@dataclass(frozen=True, order=True)
class Translation:
    term: str
    language: str
    text: str


def find_translations(terms: Sequence[str], languages: Sequence[str] = ()) -> list[Translation]:
    """With no languages, in any."""
    rows = TermTranslation.objects.filter(digest__in={*map(_digest, terms)})
    found = (Translation(*row) for row in rows.values_list("term", "language", "translation"))
    wanted = set(languages)
    return sorted(one for one in found if not wanted or one.language in wanted)


@transaction.atomic
def set_translations(principal: Principal, translations: Sequence[Translation]) -> None:
    """Add or replace all of them, or none."""
    require_superuser(principal)
    for one in translations:
        if not LANGUAGE.fullmatch(one.language):
            raise Invalid(f"A language code looks like de or pt_BR, not {quoted(one.language)}.")
        if max(len(one.term), len(one.text)) > limits.TRANSLATION_CHARACTERS:
            raise Invalid(f"A term and its translation each hold at most {limits.TRANSLATION_CHARACTERS:,} characters.")
    last = {(one.term, one.language): one for one in translations}
    rows = TermTranslation.objects.bulk_create(
        [
            TermTranslation(term=one.term, digest=_digest(one.term), language=one.language, translation=one.text)
            for one in sorted(last.values())  # one order of locks, for every caller
        ],
        update_conflicts=True,
        unique_fields=["digest", "language"],
        update_fields=["translation"],
    )
    if rows:
        record_event(principal, Verb.UPDATED, rows[0], count=len(rows))


def _digest(term: str) -> str:
    return sha256(term.encode()).hexdigest()
