from collections.abc import Iterable, Iterator
from typing import TypeVar

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TaskID

T = TypeVar("T")


class Bars(Progress):
    """One bar for each stage of a command, on a terminal only, so that cron has nothing to mail."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        console.quiet = not console.is_terminal  # not `disable`, with which Progress still ends with an empty line
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        super().__init__(*columns, console=console, redirect_stdout=False)

    def through(self, stage: str, items: Iterable[T], total: int) -> Iterator[T]:
        return self.advancing(self.add_task(stage, total=total), items)

    def advancing(self, bar: TaskID, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            yield item
            self.advance(bar)
