"""What a run did, and what it could not carry over. The lines wait on disk, since there may be millions."""

from collections import Counter
from collections.abc import Iterator
from enum import Enum, IntEnum, StrEnum, auto
from tempfile import TemporaryFile
from typing import IO

from django.conf import settings

NEVER_COPIED = (
    "Never copied, and not listed: guestbooks and their responses, accounts, custom roles, access requests, "
    "download counts, templates, input levels, themes, locks, provenance and auxiliary files."
)


class Topic(Enum):
    FAILED = "Not imported, or not brought up to date"
    FILES = "Files left out"
    METADATA = "Metadata left out or filled in"
    CHANGED = "Carried over with a change"
    HIDDEN = "Hidden from this token"
    HARVESTED = "Harvested datasets, left to their own repositories"
    ACCESS = "Role assignments and groups to set up again"
    LINKS = "Links to make again"
    UNSUPPORTED = "With no counterpart here"
    DIVERGED = "Left as they are here"


class Outcome(StrEnum):
    CREATED = auto()
    UPDATED = auto()
    UNCHANGED = auto()
    FAILED = auto()


class Status(IntEnum):
    """The command's exit status. 1 is for a run that could not start or go on, and 2 for bad options."""

    COMPLETE = 0
    LEFT_OUT = 3
    FAILED = 4


def printable(text: str) -> str:
    """The source's words must not steer the terminal, or pass for a line of the report."""
    return "".join(character if character.isprintable() else "\ufffd" for character in text)


class Report:
    def __init__(self) -> None:
        self.dataverses: Counter[Outcome] = Counter()
        self.datasets: Counter[Outcome] = Counter()
        self.files = self.bytes = 0
        self._counts: Counter[Topic] = Counter()
        self._spools: dict[Topic, IO[str]] = {}

    def note(self, topic: Topic, subject: str, text: str) -> None:
        if topic not in self._spools:
            self._spools[topic] = TemporaryFile("w+", encoding="utf-8", dir=settings.FILE_UPLOAD_TEMP_DIR)  # noqa: SIM115
        self._counts[topic] += 1
        print(printable(f"  {subject}: {text}"), file=self._spools[topic])

    @property
    def status(self) -> Status:
        return Status.FAILED if self._counts[Topic.FAILED] else Status.LEFT_OUT if self._counts else Status.COMPLETE

    def lines(self) -> Iterator[str]:
        """Can be read once. Failures and totals come last, where a terminal still shows them."""
        for topic in reversed(Topic):
            if topic in self._spools:
                with self._spools.pop(topic) as spool:
                    spool.seek(0)
                    yield f"{topic.value} ({self._counts[topic]:,})"
                    yield from (line.rstrip("\n") for line in spool)
                    yield ""
        yield NEVER_COPIED
        for name, counts in (("Dataverses", self.dataverses), ("Datasets", self.datasets)):
            yield f"{name}: " + ", ".join(f"{counts[outcome]:,} {outcome}" for outcome in Outcome) + "."
        yield f"Files: {self.files:,} fetched and verified, {self.bytes:,} bytes."
