"""Copies one dataset, or brings its copy up to date."""

from contextlib import closing

from apps.core.errors import Conflict, Refused, quoted
from apps.datasets.models import Dataset, State
from apps.datasets.pids import Pid, parse_pid
from apps.dataverses.models import Dataverse
from apps.importing.context import Run
from apps.importing.fetching import drop_unused
from apps.importing.listing import Listing
from apps.importing.models import Copy
from apps.importing.planning import make_plan
from apps.importing.report import Outcome, Topic
from apps.importing.source.reading import draft_is_gone, read_versions
from apps.importing.source.records import Child, SourceVersion
from apps.importing.writing import commit_dataset, prepare_dataset, withdraw_versions
from apps.importing.writing_files import erase_unshown

ATTEMPTS = 3
WITHDRAWN = "It is no longer published at the repository that it came from."


def copy_dataset(run: Run, child: Child, host: Dataverse) -> Outcome:
    if not child.name.startswith(("doi:", "hdl:")):
        raise Refused("Only a dataset with a DOI or a Handle can be imported.")
    pid = parse_pid(child.name)
    dataset = Dataset.objects.filter(pid_key=pid.key).first()
    begun = run.origin.copies.filter(source_id=child.id)
    copy = next((one for one in begun if not one.is_unfinished), None)
    if (copy and copy.node_id) != (dataset and dataset.pk):
        raise Conflict("Its PID has changed at the source." if copy else "Another dataset here has this PID.")
    if dataset and dataset.parent_id != host.pk:
        run.note(Topic.DIVERGED, str(pid), f"It is in {host.alias} at the source, and elsewhere here.")
    versions = read_versions(run.client, child.id)
    for _ in range(ATTEMPTS):
        if copy and dataset:
            _follow_withdrawals(run, copy, dataset, versions)
        if not versions:
            raise Refused("This token may see none of its versions.")
        with closing(Listing()) as listing:
            plan = make_plan(run, child.id, pid, versions, listing)
            is_current = copy is not None and copy.source_digest == plan.digest
            if not is_current:
                prepared = prepare_dataset(run, host, plan, begun.all().first())
                # Fetching may have taken hours, in which a version was withdrawn or a file restricted.
                planned, versions = versions, read_versions(run.client, child.id)
                if versions != planned:
                    continue
                with run.job.batch():
                    commit_dataset(run, host, prepared)
        erase_unshown(run, child.id, Dataset(pk=begun.get().node_id))
        drop_unused(run, child.id)
        _remark(run, pid, child, versions)
        return Outcome.UNCHANGED if is_current else Outcome.UPDATED if copy else Outcome.CREATED
    raise Refused("It keeps changing at the source.")


def _follow_withdrawals(run: Run, copy: Copy, dataset: Dataset, versions: list[SourceVersion]) -> None:
    """What the source has withdrawn is withdrawn here, and what it only hides from this token is not deleted."""
    there = {version.number: version for version in versions}
    here = list(dataset.versions.only("dataset", "state", "major", "minor"))
    copied = [row for row in here if not row.is_draft and row.number in copy.numbers]
    reasons = {
        row.number: there[row.number].deaccession_reason if row.number in there else WITHDRAWN
        for row in copied
        if row.state == State.RELEASED and (row.number not in there or there[row.number].state != State.RELEASED)
    }
    if reasons:
        withdraw_versions(run.principal, copy, reasons)
    if hidden := [row.number for row in copied if row.number not in there]:
        raise Refused(
            f"The source no longer shows this token version {', '.join(hidden)}, which is deaccessioned here. "
            "An update takes a token that may edit the dataset."
        )
    if "DRAFT" in copy.numbers and "DRAFT" not in there and not draft_is_gone(run.client, copy.source_id):
        raise Refused("This token may not see the draft that was imported. An update takes one that may.")


def _remark(run: Run, pid: Pid, child: Child, versions: list[SourceVersion]) -> None:
    subject, newest = str(pid), versions[-1]
    if newest.latest_is_draft and not newest.is_draft:
        run.note(Topic.HIDDEN, subject, "Its draft.")
    numbers = [(version.major or 0, version.minor or 0) for version in versions if not version.is_draft]
    for (major, minor), later in zip([(0, 0), *numbers], numbers, strict=False):
        if later not in ((major + 1, 0), (major, minor + 1)):
            run.note(Topic.HIDDEN, subject, f"A version before {later[0]}.{later[1]}, to judge by the numbers.")
    if child.language:
        run.note(Topic.UNSUPPORTED, subject, f"The language of its metadata, {quoted(child.language)}.")
    if child.dataset_type != "dataset":
        run.note(Topic.UNSUPPORTED, subject, f"Its type, {quoted(child.dataset_type)}.")
    if newest.alternative_pid:
        run.note(Topic.UNSUPPORTED, subject, f"Its earlier PID, {quoted(newest.alternative_pid, 300)}.")
    if newest.cited_on and newest.published_on and newest.cited_on < newest.published_on:
        run.note(Topic.METADATA, subject, f"The choice of the field that dates its citation, {newest.cited_on}.")
