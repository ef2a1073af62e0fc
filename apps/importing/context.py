"""What the steps of one run share."""

from dataclasses import dataclass
from typing import Protocol

from apps.core.batches import LongJob
from apps.core.principal import Principal
from apps.importing.models import Origin
from apps.importing.report import Report, Topic
from apps.importing.source.client import Client


class Watcher(Protocol):
    """Told how far the run is."""

    def found(self, datasets: int) -> None: ...
    def finished_dataset(self) -> None: ...
    def began_file(self, name: str, size: int | None) -> None: ...
    def received(self, size: int) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Run:
    principal: Principal
    job: LongJob
    client: Client
    origin: Origin
    report: Report
    watcher: Watcher
    skip_damaged: bool

    def note(self, topic: Topic, subject: str, text: str) -> None:
        self.report.note(topic, self.client.redacted(subject), self.client.redacted(text))
