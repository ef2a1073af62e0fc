"""What every format is read into."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from apps.core import limits

# Some of the cases, column by column. A number is spelled as Python reads it, and a missing value is empty.
Batch = Sequence[Sequence[str]]

BATCH_CELLS = 100_000


class Unreadable(Exception):
    """The message is shown to all who see the file listed, so it gives positions and never names or values."""


@dataclass(frozen=True, kw_only=True)
class Column:
    name: str
    numeric: bool
    label: str = ""
    format_name: str = ""
    value_labels: Mapping[str, str] = field(default_factory=dict)
    is_missing_code: Callable[[str], bool] | None = None


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    batches: Iterable[Batch]
    notes: Sequence[str] = ()  # what had to be assumed; as public as the message of `Unreadable`


def check_width(columns: int) -> None:
    if columns > limits.TABULAR_COLUMNS:
        raise Unreadable(f"It has {columns:,} columns, and at most {limits.TABULAR_COLUMNS:,} are described.")


def naming_columns(numbers: Sequence[int], most: int = 10) -> str:
    rest = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    return f"column{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:most]))}{rest}"


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet, with its values as they are typed there."""

    visible: bool
    rows: Iterable[Sequence[object]]
