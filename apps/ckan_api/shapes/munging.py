"""Makes valid names out of any text, by CKAN's rules."""

import re

from apps.search.analysis import fold

SHORTEST, LONGEST = 2, 100
LONGEST_FROM_TITLE = 95  # which leaves room to tell two such names apart
YEARS_AT_END = re.compile(r"[_-]((?:[0-9]{2,4}-)?[0-9]{2,4})$")


def munge_name(text: str) -> str:
    return _fitted(_dashed(text))


def munge_title(title: str) -> str:
    """A long one is cut before the year that it ends with."""
    name = "-".join(filter(None, _dashed(title).split("-")))
    if len(name) > LONGEST_FROM_TITLE:
        ending = f"-{years[1]}" if (years := YEARS_AT_END.search(name)) else ""
        name = name[: LONGEST_FROM_TITLE - len(ending)] + ending
    return _fitted(name)


def munge_tag(text: str) -> str:
    return _fitted(re.sub(r"[^a-z0-9-]", "", fold(text).strip().replace(" ", "-")))


def _dashed(text: str) -> str:
    return re.sub(r"[^a-z0-9_-]", "", re.sub(r"[ .:/]", "-", fold(text)))


def _fitted(name: str) -> str:
    return name[:LONGEST].ljust(SHORTEST, "_")
