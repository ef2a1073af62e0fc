"""Gathers all that a dataset is to become, with its bytes, before anything of it is written."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from django.utils import timezone

from apps.core.errors import Refused, quoted
from apps.datasets.models import DatasetVersion, State
from apps.datasets.pids import Pid
from apps.importing.context import Run
from apps.importing.digests import digest
from apps.importing.fetching import Damaged, Unreadable, fetch_file
from apps.importing.listing import History, Listing
from apps.importing.metadata import salvage
from apps.importing.report import Topic
from apps.importing.source.records import SourceVersion
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.validator import Submission
from apps.metadatablocks.value_types import is_url

LONGEST_URL = DatasetVersion._meta.get_field("deaccession_url").max_length or 0


@dataclass
class Plan:
    source_id: int
    pid: Pid
    listing: Listing
    versions: list[SourceVersion] = field(default_factory=list)
    file_counts: list[int] = field(default_factory=list)
    digests: list[str] = field(default_factory=list)  # of each version, with its files
    has_closed_files: bool = False

    @property
    def digest(self) -> str:
        return digest(self.digests)

    @property
    def public_digest(self) -> str:
        return digest([one for one, version in zip(self.digests, self.versions, strict=True) if not version.is_draft])

    @property
    def is_all_public(self) -> bool:
        return not self.has_closed_files and all(version.state == State.RELEASED for version in self.versions)


def make_plan(run: Run, source_id: int, pid: Pid, versions: Sequence[SourceVersion], listing: Listing) -> Plan:
    plan = Plan(source_id, pid, listing, _fitted(run, pid, versions), [0] * len(versions))
    plan.digests = [digest(replace(version, latest_is_draft=False)) for version in plan.versions]
    listing.read(run.client, source_id, versions)
    damaged = 0
    for history in listing.histories():
        entry = history.spans[-1].entry
        name = f"{quoted('/'.join(filter(None, [entry.directory, entry.label])), 600)} (file {history.file.id})"
        try:
            fetch_file(run, source_id, history.file, entry.label)
        except (Unreadable, Damaged) as error:
            damaged += isinstance(error, Damaged)
            run.note(Topic.FILES, str(pid), f"{name}: {error}")
        else:
            _include(plan, history)
            for topic, text in _remarks(history):
                run.note(topic, str(pid), f"{name} {text}")
    if damaged and not run.skip_damaged:
        raise Refused(f"{damaged:,} of its files could not be fetched intact. --skip-damaged imports it without them.")
    return plan


def plausible_time(moment: datetime) -> datetime:
    """The source's clock may be ahead of this one, but not by a day."""
    now = timezone.now()
    return moment if moment < now + timedelta(days=1) else now


def _fitted(run: Run, pid: Pid, versions: Sequence[SourceVersion]) -> list[SourceVersion]:
    fitted = []
    losses: dict[str, list[str]] = {}
    for version in versions:
        document, lost = salvage(current_schema(), version.metadata)
        url = version.deaccession_url
        if url and not (is_url(url) and len(url) <= LONGEST_URL):
            url, lost = "", [*lost, f"The deaccession's link {quoted(url)} is not a URL that can be kept."]
        for loss in dict.fromkeys(lost):
            losses.setdefault(loss, []).append(version.number)
        fitted.append(replace(version, metadata=Submission(document), deaccession_url=url))
    for loss, numbers in losses.items():
        run.note(Topic.METADATA, f"{pid} ({', '.join(numbers)})", loss)
    return fitted


def _include(plan: Plan, history: History) -> None:
    file = history.file
    plan.listing.keep(history)
    plan.has_closed_files |= bool(file.embargo_until) or any(span.entry.restricted for span in history.spans)
    for span in history.spans:
        described = digest(file.id, span.entry, file.embargo_until, file.embargo_reason, file.previous_id, file.root_id)
        for position in range(span.start, span.end):
            plan.file_counts[position] += 1
            plan.digests[position] = digest(plan.digests[position], described)


def _remarks(history: History) -> list[tuple[Topic, str]]:
    file, entry = history.file, history.spans[-1].entry
    remarks = []
    if (entry.directory, entry.label) != (file.directory, file.label):
        was = "/".join(filter(None, [file.directory, file.label]))
        remarks.append((Topic.CHANGED, f"was {quoted(was, 600)}, which is taken or cannot be a path here."))
    if file.retained_until:
        remarks.append((Topic.CHANGED, f"is restricted, in place of a retention period until {file.retained_until}."))
    if file.pid:
        remarks.append((Topic.UNSUPPORTED, f"has a PID of its own, {quoted(file.pid, 300)}."))
    if file.tabular_tags:
        remarks.append((Topic.UNSUPPORTED, f"has the tabular tags {quoted(', '.join(file.tabular_tags))}."))
    return remarks
