"""Gives each new file a name that its folder does not hold yet, in few queries however many names are taken."""

from collections.abc import Iterator, Sequence
from itertools import islice

from apps.datasets.models import Dataset
from apps.files.models import FileEntry
from apps.files.naming import numbered

Path = tuple[str, str]  # a directory and a label

LABELS_IN_A_LOOKUP = 100
MOST_LOOKUPS = 20  # after which reading all of the folders' names is cheaper


def number_namesakes(dataset: Dataset, entries: Sequence[FileEntry]) -> None:
    """Changes the label of each unsaved entry whose path is in the locked dataset, or is that of an earlier one."""
    names = _Names(dataset, {entry.directory for entry in entries})
    names.look_up({(entry.directory, entry.label) for entry in entries})
    for entry in entries:
        if (entry.directory, entry.label) in names.taken:
            entry.label = names.find_free_label(entry.directory, entry.label)
        names.taken.add((entry.directory, entry.label))


class _Names:
    """The paths of the dataset's newest version, as far as they have been looked up."""

    def __init__(self, dataset: Dataset, directories: set[str]) -> None:
        self.taken: set[Path] = set()
        self._entries = FileEntry.objects.filter(dataset=dataset, removed_in=None).values_list("directory", "label")
        self._directories = directories
        self._looked_up: set[Path] = set()
        self._lookups = 0
        self._searches: dict[Path, Iterator[str]] = {}

    def look_up(self, paths: set[Path]) -> None:
        self._lookups += 1
        if self._lookups > MOST_LOOKUPS:
            self.taken.update(self._entries.filter(directory__in=self._directories))
            return
        named, directories = self._entries.filter(label__in={label for _, label in paths}), {one for one, _ in paths}
        # One folder narrows the index; many, times many labels, would make the look-ups explode.
        self.taken.update(named.filter(directory__in=directories) if len(directories) == 1 else named)
        self._looked_up |= paths

    def find_free_label(self, directory: str, label: str) -> str:
        untried = numbered(label)
        while True:
            other = next(untried)
            # A search that comes to a name which another has tried goes on from where that one stopped.
            if (earlier := self._searches.setdefault((directory, other), untried)) is not untried:
                untried = earlier
            elif not self._is_taken(directory, other):
                return other

    def _is_taken(self, directory: str, label: str) -> bool:
        if self._lookups <= MOST_LOOKUPS and (directory, label) not in self._looked_up:
            self.look_up({(directory, one) for one in (label, *islice(numbered(label), LABELS_IN_A_LOOKUP))})
        return (directory, label) in self.taken
