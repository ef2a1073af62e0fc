"""Builds the query for one value, pattern or range in one field."""

import re
from calendar import isleap, monthrange
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from fnmatch import fnmatchcase
from glob import escape
from math import inf, nextafter

from django.utils import timezone

from apps.core.errors import Invalid, quoted
from apps.metadatablocks.value_types import CALENDAR_DATE, NUMBER, calendar_date
from apps.search.analysis import fold, spellings, stem
from apps.search.fields import ANY_TEXT, ORDERED, Form, IndexField, Reference
from apps.search.queries import NOTHING, AnyOf, Between, Bool, Boost, Column, Near, Pattern, Phrase, Query, Wild, any_of

HEADING_BOOST = 3
RELATIVE_DATE = re.compile(r"NOW(?:([+-][0-9]{1,4})(HOUR|DAY|MONTH|YEAR)S?)?(/DAY)?")
HOURS = {"HOUR": 1, "DAY": 24, "MONTH": 730, "YEAR": 8766}
# Sorts before any character of a token, so a token followed by it ends a range that includes the token.
JUST_AFTER = "!"


def value_query(field: IndexField, text: str, *, slop: int = 0) -> Query | None:
    """None when the text has no words, such as a lone dash."""
    if isinstance(field, Reference):
        return _referring(field, text.casefold().__eq__)
    if field.form in (Form.WHOLE, Form.KEYWORD):
        return AnyOf([field.whole(text)])
    if field.form is not Form.TEXT:
        return range_query(field, text, text)
    stems = [stem(token) for token in spellings(text)]
    if not stems:
        return None
    if field is ANY_TEXT:
        heading = Boost(Phrase(Column.HEADING, stems, slop), HEADING_BOOST)
        return Bool(must=[Phrase(Column.WORDS, stems, slop)], should=[heading])
    return Phrase(Column.FIELDED, [field.stem(token) for token in stems], slop)


def pattern_query(field: IndexField, parts: list[str | Wild]) -> Query:
    if isinstance(field, Reference):
        glob = "".join(part.value if isinstance(part, Wild) else escape(part.casefold()) for part in parts)
        return _referring(field, lambda name: fnmatchcase(name, glob))
    if field.form in ORDERED:
        raise Invalid(f"{field.name} takes no wildcards. Use a range, as in {field.name}:[1990 TO 2000].")
    if field.form is not Form.TEXT:
        prefix = field.whole("")
        return Pattern(
            [prefix, *(part if isinstance(part, Wild) else field.whole(part)[len(prefix) :] for part in parts)]
        )
    # Punctuation parts words here as it does in the index, so that report*.csv finds report-2020.csv.
    words: list[list[str | Wild]] = [[]]
    for part in parts:
        pieces: list[str | Wild] = [part] if isinstance(part, Wild) else [*re.split(r"[\W_]+", fold(part))]
        words[-1].append(pieces[0])
        words += [[piece] for piece in pieces[1:]]
    wanted = [_word_query(field, [piece for piece in word if piece]) for word in words]
    return Bool(must=found) if (found := [query for query in wanted if query]) else AnyOf([field.present])


def fuzzy_query(field: IndexField, text: str, edits: int) -> Query | None:
    tokens = spellings(text)
    if field.form is not Form.TEXT or len(tokens) != 1 or not edits:
        return value_query(field, text)
    return Near(field.spelling(tokens[0]), edits)


def range_query(field: IndexField, low: str, high: str, *, with_low: bool = True, with_high: bool = True) -> Query:
    """`*` leaves an end open. A partial date stands for its whole year or month."""
    if low == high == "*":
        return presence_query([field])
    if isinstance(field, Reference):
        raise Invalid("Names of organizations and groups take no range. Use a wildcard, as in organization:a*.")
    if field.form in ORDERED:
        prefix = field.ordered(None)
        first = prefix if low == "*" else field.ordered(_span(field, low)[not with_low])
        end = None if high == "*" else field.ordered(_span(field, high)[with_high])
    else:
        prefix = field.spelling("") if field.form is Form.TEXT else field.whole("")
        first = prefix if low == "*" else _word_bound(field, low) + ("" if with_low else JUST_AFTER)
        end = None if high == "*" else _word_bound(field, high) + (JUST_AFTER if with_high else "")
    end = end or prefix.removesuffix("/") + "0"  # the character after the slash
    return Between(first, end) if first < end else NOTHING


def presence_query(fields: list[IndexField]) -> Query:
    """Any of the fields has a value."""
    return any_of([_referring(one, bool) if isinstance(one, Reference) else AnyOf([one.present]) for one in fields])


def _referring(field: Reference, fits: Callable[[str], bool]) -> Query:
    return AnyOf([field.whole(str(pk)) for name, pk in field.ids_by_name().items() if fits(name)])


def _word_query(field: IndexField, word: list[str | Wild]) -> Query | None:
    texts = [piece for piece in word if isinstance(piece, str)]
    if not texts:
        return None
    # A script without spaces is indexed by the character, so any part of a word is found with no wildcard.
    if len(word) == 1 or any(len(spellings(text)) > 1 for text in texts):
        return Bool(must=[query for text in texts if (query := value_query(field, text))] or [NOTHING])
    return Pattern([field.spelling(""), *word])


def _word_bound(field: IndexField, text: str) -> str:
    word = fold(text) if field.form is Form.TEXT else text  # folding can bring in spaces and brackets
    if not re.fullmatch(r"[\w.-]{1,64}", word):
        raise Invalid(f"The ends of a range in {field.name or 'text'} must be single words, not {quoted(text)}.")
    return field.spelling(word) if field.form is Form.TEXT else field.whole(word)


def _span(field: IndexField, text: str) -> tuple[float, float]:
    """From the value up to, but not including, the next one that it does not stand for."""
    if field.form is Form.NUMBER:
        if not NUMBER.fullmatch(text):
            raise Invalid(f"{field.name} takes a number, not {quoted(text)}.")
        return float(text), nextafter(float(text), inf)
    if relative := RELATIVE_DATE.fullmatch(text):
        seconds = timezone.now().timestamp() + int(relative[1] or 0) * HOURS[relative[2] or "HOUR"] * 3600
        seconds -= seconds % 86400 if relative[3] else 0
        return seconds, seconds + 1
    start, parts = calendar_date(text), CALENDAR_DATE.fullmatch(text)
    if start is None or parts is None:
        raise Invalid(f"{field.name} takes a date such as 2020, 2020-05, 2020-05-17 or NOW-7DAYS, not {quoted(text)}.")
    if field.form is Form.MOMENT and parts[4]:
        with suppress(ValueError, OverflowError):
            return _moment_span(text)
    seconds = start.replace(tzinfo=UTC).timestamp()
    return seconds, seconds + _length(start, parts).total_seconds()


def _moment_span(text: str) -> tuple[float, float]:
    """Harvesters resume from the last time that they saw, so its fraction of a second and its zone count."""
    moment, fraction = datetime.fromisoformat(text), re.search(r"\.([0-9]{1,6})", text)
    moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    length = timedelta(microseconds=10 ** (6 - len(fraction[1] if fraction else "")))
    return moment.timestamp(), (moment + length).timestamp()


def _length(start: datetime, parts: re.Match[str]) -> timedelta:
    _, month, day, hour, *_ = parts.groups()
    if day:
        return timedelta(seconds=1) if hour else timedelta(days=1)
    return timedelta(days=monthrange(start.year, start.month)[1] if month else 365 + isleap(start.year))
