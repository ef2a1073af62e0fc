"""What the source holds, once its answers have been checked."""

from dataclasses import dataclass
from datetime import date, datetime

from apps.datasets.licensing import Licensing
from apps.datasets.models import State
from apps.dataverses.services import DataverseDetails
from apps.metadatablocks.validator import Submission


@dataclass(frozen=True, kw_only=True)
class SourceDataverse:
    id: int
    details: DataverseDetails  # with the blocks and facets in force, be they inherited or not
    is_root: bool
    is_published: bool
    block_root: bool
    facet_root: bool
    created_at: datetime | None


@dataclass(frozen=True, kw_only=True, slots=True)
class Child:
    """An item of a dataverse's contents."""

    id: int
    is_dataset: bool
    name: str  # a dataset's PID, as the source spells it
    language: str
    dataset_type: str


@dataclass(frozen=True, kw_only=True)
class SourceVersion:
    state: State
    major: int | None
    minor: int | None
    metadata: Submission
    licensing: Licensing
    file_access_request: bool
    note: str
    deaccession_reason: str
    deaccession_url: str
    created_at: datetime
    updated_at: datetime
    released_at: datetime | None
    # These four are the dataset's, and the same in each version.
    published_on: date | None
    cited_on: date | None
    latest_is_draft: bool
    alternative_pid: str

    @property
    def is_draft(self) -> bool:
        return self.state == State.DRAFT

    @property
    def number(self) -> str:
        return "DRAFT" if self.is_draft else f"{self.major}.{self.minor}"


@dataclass(frozen=True, kw_only=True)
class SourceFile:
    """A file as one version lists it. Of an ingested table, the name, type, size and checksum are the original's."""

    id: int
    label: str
    directory: str
    description: str
    categories: list[str]
    restricted: bool
    content_type: str
    size: int | None
    algorithm: str
    checksum: str
    is_ingested: bool
    is_link: bool
    previous_id: int | None
    root_id: int | None
    embargo_until: date | None
    embargo_reason: str
    retained_until: str
    created_on: date | None
    pid: str
    tabular_tags: list[str]
