"""Shows a run on standard error: two bars on a terminal, and a line now and then anywhere else."""

import time

from rich.console import Console
from rich.filesize import decimal
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from apps.importing.report import printable

LINE_SECONDS = 30


class Bars:
    def __init__(self) -> None:
        name, count = TextColumn("{task.description}", markup=False), TextColumn("{task.fields[count]}")
        self.display = Progress(name, BarColumn(), count, TimeRemainingColumn(), console=Console(stderr=True))
        self._datasets = self.display.add_task("Datasets", total=None, count="")
        self._file = self.display.add_task("", visible=False, count="")
        self._done = self._total = self._bytes = 0
        self._printed_at = time.monotonic()

    def found(self, datasets: int) -> None:
        self._total = datasets
        self._show()

    def finished_dataset(self) -> None:
        self._done += 1
        self.display.update(self._file, visible=False)
        self._show()

    def began_file(self, name: str, size: int | None) -> None:
        label, count = f"{printable(name):30.30}", decimal(size) if size else ""
        self.display.update(self._file, description=label, completed=0, total=size or 1, count=count, visible=True)

    def received(self, size: int) -> None:
        self._bytes += size
        self.display.advance(self._file, size)
        self._show()

    def _show(self) -> None:
        count = f"{self._done:,}/{self._total:,}, {decimal(self._bytes)}"
        self.display.update(self._datasets, completed=self._done, total=self._total, count=count)
        if not self.display.console.is_terminal and time.monotonic() > self._printed_at + LINE_SECONDS:
            self._printed_at = time.monotonic()
            self.display.console.print(f"Datasets {count}")
