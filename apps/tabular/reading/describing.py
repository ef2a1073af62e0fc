"""One pass over a table, which writes it as tab-separated text and gathers what describes its variables."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from apps.tabular.reading.statistics import Numbers, NumberStore, summarize
from apps.tabular.reading.tables import Column, Table
from exporters.records import CategoryRecord, StatisticsRecord, VariableRecord


@dataclass
class Tally:
    column: Column
    valid: int = 0
    whole: bool = True
    frequencies: Counter[str] = field(default_factory=Counter)

    def without_missing_codes(self, cells: Sequence[str]) -> Sequence[str]:
        """Counts the labelled values first, because a missing code can have a label too."""
        if labels := self.column.value_labels:
            self.frequencies.update(filter(labels.__contains__, cells))
        is_code = self.column.is_missing_code
        if is_code and (codes := set(filter(is_code, set(cells) - {""}))):
            return ["" if cell in codes else cell for cell in cells]
        return cells

    def count_numbers(self, cells: Sequence[str]) -> Numbers:
        numbers = np.array([cell or "nan" for cell in cells], dtype=np.float64)
        finite = numbers[np.isfinite(numbers)]
        self.valid += len(finite)
        self.whole = self.whole and bool((finite == np.floor(finite)).all())
        return numbers

    def variable(self, cases: int, statistics: StatisticsRecord | None) -> VariableRecord:
        column = self.column
        return VariableRecord(
            name=column.name,
            label=column.label,
            numeric=column.numeric,
            continuous=not self.whole,
            format_name=column.format_name,
            valid=self.valid,
            invalid=cases - self.valid,
            statistics=statistics,
            categories=[
                CategoryRecord(
                    value=value,
                    label=label,
                    frequency=self.frequencies[value],
                    missing=not value or bool(column.is_missing_code and column.is_missing_code(value)),
                )
                for value, label in column.value_labels.items()
            ],
        )


def describe(table: Table, tab: IO[str]) -> tuple[int, list[VariableRecord]]:
    """Returns the number of cases, and the variables."""
    tallies, cases = [Tally(column) for column in table.columns], 0
    tab.write("\t".join(_quoted(c.name) if '"' in c.name else c.name for c in table.columns) + "\n")
    with tempfile.TemporaryFile() as file:
        store = NumberStore(file)
        for batch in table.batches:
            written, numbers = [], []
            for tally, given in zip(tallies, batch, strict=True):
                cells = tally.without_missing_codes(given)
                if tally.column.numeric:
                    numbers.append(tally.count_numbers(cells))
                else:
                    tally.valid += len(cells) - cells.count("")
                    cells = [cell and _quoted(cell) for cell in cells]
                written.append(cells)
            store.add(numbers)
            # An empty line would be skipped by whoever reads the file.
            tab.writelines(("\t".join(row) or '""') + "\n" for row in zip(*written, strict=True))
            cases += len(batch[0])
        numeric = [tally for tally in tallies if tally.column.numeric]
        statistics = {id(t): summarize(store.column(index), t.valid) for index, t in enumerate(numeric) if t.valid}
    return cases, [tally.variable(cases, statistics.get(id(tally))) for tally in tallies]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
