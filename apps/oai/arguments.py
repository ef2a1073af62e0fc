"""Reads a request's arguments by the rules of OAI-PMH 2.0, and names the protocol's errors."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from apps.core.errors import quoted
from apps.harvesting.repositories import Selection

TOKEN = "resumptionToken"
# The required arguments of each verb, and the optional ones. A token stands alone.
SELECTIVE = ({"metadataPrefix"}, {"from", "until", "set", TOKEN})
VERBS: Mapping[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), {TOKEN}),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": SELECTIVE,
    "ListRecords": SELECTIVE,
}
WORD = r"[A-Za-z0-9_.!~*'()-]+"
SYNTAX = {"metadataPrefix": WORD, "set": f"{WORD}(:{WORD})*"}
MOMENT = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T([01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}Z)?")

Arguments = Mapping[str, str]


class Code(StrEnum):
    BAD_ARGUMENT = "badArgument"
    BAD_TOKEN = "badResumptionToken"
    BAD_VERB = "badVerb"
    BAD_FORMAT = "cannotDisseminateFormat"
    NO_SUCH_ID = "idDoesNotExist"
    NO_RECORDS = "noRecordsMatch"
    NO_SETS = "noSetHierarchy"


class ProtocolError(Exception):
    def __init__(self, code: Code, *problems: str) -> None:
        super().__init__(*problems)
        self.code, self.problems = code, problems


def check_arguments(pairs: Sequence[tuple[str, str]]) -> Arguments:
    verbs = [value for name, value in pairs if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in VERBS:
        raise ProtocolError(Code.BAD_VERB, f"Give one verb, out of {', '.join(VERBS)}.")
    given, (required, optional) = dict(pairs), VERBS[verbs[0]]
    if TOKEN in given and TOKEN in optional:
        required, optional = {TOKEN}, set()
    names = [name for name, _ in pairs]
    problems = [f"{verbs[0]} needs {name}." for name in sorted(required - given.keys())]
    for name, value in given.items():
        if name not in {"verb", *required, *optional}:
            problems.append(f"{verbs[0]} takes no {quoted(name)}{f' beside a {TOKEN}' * (TOKEN in required)}.")
        elif names.count(name) > 1:
            problems.append(f"{name} is given more than once.")
        elif not re.fullmatch(SYNTAX.get(name, r"(?s).+"), value):
            problems.append(f"{name} cannot be {quoted(value)}.")
    if problems:
        raise ProtocolError(Code.BAD_ARGUMENT, *problems)
    selection_of(given)
    return given


def selection_of(arguments: Arguments) -> Selection:
    """Both ends count, so `until` takes in all of its day or second."""
    since, until = (_moment(name, arguments[name]) if name in arguments else None for name in ("from", "until"))
    if since and until and len(arguments["from"]) != len(arguments["until"]):
        raise ProtocolError(Code.BAD_ARGUMENT, "from and until must both be days, or both be times.")
    if since and until and since > until:
        raise ProtocolError(Code.BAD_ARGUMENT, "from is later than until.")
    before = None
    with suppress(OverflowError):  # nothing comes after the year 9999
        before = until and until + (timedelta(seconds=1) if "T" in arguments["until"] else timedelta(days=1))
    return Selection(spec=arguments.get("set", ""), since=since, before=before)


def _moment(name: str, text: str) -> datetime:
    with suppress(ValueError):
        if MOMENT.fullmatch(text):
            return datetime.fromisoformat(text).replace(tzinfo=UTC)
    raise ProtocolError(Code.BAD_ARGUMENT, f"{name} must read 2024-05-17 or 2024-05-17T09:30:00Z, not {quoted(text)}.")
