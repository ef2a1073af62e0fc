"""The plain data that an exporter receives. Later releases add attributes and never remove one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any


class Fields:
    """Metadata values by field name. Each reader takes a single or a repeated field, set or not."""

    __slots__ = ("_values",)

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values

    def text(self, name: str) -> str:
        """The field's first value, or an empty string."""
        return next(iter(self.texts(name)), "")

    def texts(self, name: str) -> list[str]:
        return self._all(name)

    def groups(self, name: str) -> list["Fields"]:
        """Each value of a compound field, such as one author with a name and an affiliation."""
        return [Fields(group) for group in self._all(name)]

    def child_texts(self, name: str, child: str) -> list[str]:
        """One child's values across a compound field, such as all the authors' names."""
        return [text for group in self.groups(name) for text in group.texts(child)]

    def _all(self, name: str) -> list[Any]:
        value = self._values.get(name, [])
        return list(value) if isinstance(value, list) else [value]


@dataclass(frozen=True, slots=True, kw_only=True)
class LicenseRecord:
    name: str
    uri: str
    icon_uri: str = ""
    spdx_id: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class StatisticsRecord:
    mean: float | None  # None if it overflows
    median: float
    minimum: float
    maximum: float
    stdev: float | None  # of a sample, so None for a single value
    mode: float | None  # the least of the commonest values, or None if no value repeats


@dataclass(frozen=True, slots=True, kw_only=True)
class CategoryRecord:
    """A value that has a label."""

    value: str
    label: str
    frequency: int
    missing: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class VariableRecord:
    name: str
    numeric: bool
    valid: int
    invalid: int
    label: str = ""
    continuous: bool = False
    format_name: str = ""  # float (single precision) or date, where the file says so
    statistics: StatisticsRecord | None = None
    categories: Sequence[CategoryRecord] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class TableRecord:
    """A tabular file as one version lists it, with its variables."""

    file_id: int
    label: str
    content_type: str
    download_url: str
    cases: int
    variable_count: int
    variables: Iterable[tuple[int, VariableRecord]]  # each with its id; read from the database anew on each pass
    directory: str = ""
    description: str = ""
    categories: Sequence[str] = ()
    notes: Sequence[str] = ()  # what had to be assumed in reading it


@dataclass(frozen=True, slots=True, kw_only=True)
class FileRecord:
    """A file as one version lists it."""

    id: int
    label: str
    content_type: str
    friendly_type: str
    size: int
    md5: str
    download_url: str
    storage_identifier: str
    created_at: datetime
    updated_at: datetime
    published_at: datetime | None = None
    directory: str = ""
    description: str = ""
    categories: Sequence[str] = ()
    restricted: bool = False
    accepts_access_requests: bool = False
    embargo_until: date | None = None  # the first day on which it is open
    embargo_reason: str = ""
    previous_id: int | None = None  # the file that this one replaced
    root_id: int | None = None  # the first file of that line
    table_status: str | None = None  # queued, described or failed; None for an ordinary file
    table_reason: str | None = None  # why it failed
    table_notes: Sequence[str] | None = None
    revision: int = 1
    embargoed: bool = False  # today
    page_url: str = ""
    is_link: bool = False  # its bytes are elsewhere, so it has no size and no checksum


@dataclass(frozen=True, slots=True, kw_only=True)
class FileGroup:
    """The files of a version that are alike in type and access."""

    content_type: str
    count: int
    size: int
    restricted: bool = False
    embargo_until: date | None = None
    embargoed: bool = False  # today
    is_link: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class LanguageRecord:
    name: str
    code: str = ""  # of ISO 639-3: fra
    tag: str = ""  # of BCP 47: fr


@dataclass(frozen=True, slots=True, kw_only=True)
class DataverseRecord:
    name: str
    page_url: str
    description: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class DatasetRecord:
    id: int
    pid: str  # doi:10.5072/FK2/ABC123
    pid_url: str  # https://doi.org/10.5072/FK2/ABC123
    protocol: str  # doi or hdl
    authority: str  # 10.5072
    identifier: str  # FK2/ABC123
    publisher: str
    storage_identifier: str
    published_at: datetime | None = None
    latest_state: str = "RELEASED"


@dataclass(frozen=True, slots=True, kw_only=True)
class VersionRecord:
    """One version of a dataset: all that an exporter gets."""

    dataset: DatasetRecord
    id: int
    state: str  # DRAFT, RELEASED or DEACCESSIONED
    major: int | None  # both numbers are None in a draft
    minor: int | None
    created_at: datetime
    updated_at: datetime
    released_at: datetime | None
    citation: str
    citation_date: date | None
    metadata: Fields
    metadata_blocks: Mapping[str, Any]  # the same values, as the Native API's `metadataBlocks`
    license: LicenseRecord | None  # None under custom terms
    terms: Mapping[str, str]  # by the Native API's names: termsOfUse, termsOfAccess, disclaimer, ...
    files: Iterable[FileRecord]  # read from the database anew on each pass
    tables: Iterable[TableRecord] = ()  # the described files that are neither restricted nor embargoed
    file_access_request: bool = False
    note: str = ""
    return_reason: str = ""  # why a curator sent this draft back
    deaccession_reason: str = ""
    deaccession_url: str = ""
    revision: int = 1
    site_url: str = ""
    page_url: str = ""  # of the dataset
    file_groups: Iterable[FileGroup] = ()  # a summary that takes one query, however many files there are
    languages: Sequence[LanguageRecord] = ()
    frequency: str = ""  # of updates, in udata's words: daily, semiannual
    owners: Sequence[DataverseRecord] = ()  # the published ones, root first; only if the exporter `names_owners`
    linked_metadata: Mapping[str, Any] = field(default_factory=dict)  # the same values as JSON-LD, with `@context`

    @property
    def number(self) -> str:
        return "DRAFT" if self.major is None else f"{self.major}.{self.minor}"

    @property
    def year(self) -> int:
        """The one that citations give."""
        return (self.citation_date or self.updated_at).year
