"""What a depositor says about a file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self
from uuid import UUID

from apps.files.models import FileEntry
from apps.files.naming import clean_directory, clean_label


@dataclass(frozen=True, kw_only=True)
class FileDetails:
    """What is None stays as it is, or gets its default."""

    label: str | None = None
    directory: str | None = None
    description: str | None = None
    categories: Sequence[str] | None = None
    restricted: bool | None = None
    resource_id: UUID | None = None
    tab_ingest: bool | None = None  # false keeps a new file's variables from being described

    def cleaned(self, *, default_label: str | None = None) -> Self:
        label = self.label or default_label
        return replace(
            self,
            label=None if label is None else clean_label(label),
            directory=None if self.directory is None else clean_directory(self.directory),
            categories=None if self.categories is None else list(dict.fromkeys(self.categories)),
        )

    def write_to(self, entry: FileEntry) -> None:
        for name in (*DESCRIBED, "resource_id"):
            if (value := getattr(self, name)) is not None:
                setattr(entry, name, value)


DESCRIBED = ("label", "directory", "description", "categories", "restricted")
