"""The use case: copy a tree from another Dataverse. Each dataverse and dataset appears in a commit of its own."""

import logging
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

from apps.core.batches import long_job
from apps.core.errors import DomainError, Refused, StorageFull, Unavailable
from apps.core.exclusion import one_at_a_time
from apps.core.principal import Principal, require_superuser
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.importing.context import Run, Watcher
from apps.importing.datasets import copy_dataset
from apps.importing.dataverses import copy_dataverse, merge_root
from apps.importing.models import Origin
from apps.importing.report import Outcome, Report, Topic
from apps.importing.source import reading
from apps.importing.source.client import Client, Declined, Transient
from apps.importing.source.records import Child, SourceDataverse

logger = logging.getLogger(__name__)


def import_tree(
    principal: Principal,
    client: Client,
    reference: str,
    into: Dataverse,
    *,
    report: Report,
    watcher: Watcher,
    skip_damaged: bool = False,
) -> None:
    """Raises only when no progress can be made. What one dataverse or dataset suffers goes into the report."""
    require_superuser(principal)
    with one_at_a_time("import", wait=False) as is_alone, long_job() as job:
        if not is_alone:
            raise Refused("Another import is running on this installation.")
        top = reading.read_dataverse(client, reference)
        if top.is_published and not into.is_published:
            raise Refused(f"What is published at the source cannot go into {into.alias}, which is not. Publish it.")
        if not EXCLUDE_EMAIL() and reading.hides_emails(client, top):
            raise Refused(f"The source hides email addresses from the public. Set {EXCLUDE_EMAIL.name} to true here.")
        harvested = reading.read_harvested(client, top)
        run = Run(
            principal=principal,
            job=job,
            client=client,
            origin=_origin(client),
            report=report,
            watcher=watcher,
            skip_damaged=skip_damaged,
        )
        walk = _Walk(run, harvested)
        walk.copy_dataverses(top, into)
        walk.copy_datasets()


def _origin(client: Client) -> Origin:
    origin, _ = Origin.objects.get_or_create(url=client.url)
    if origin.had_token and not client.has_token:
        raise Refused("This source was imported with a token. Without one, less would be copied over what is here.")
    origin.had_token = client.has_token
    origin.save()
    return origin


@dataclass
class _Walk:
    run: Run
    harvested: set[str]
    seen: set[int] = field(default_factory=set)
    listed: list[int] = field(default_factory=list)  # dataverses here whose counterparts' contents were read
    datasets: list[tuple[Child, int]] = field(default_factory=list)
    withheld: Counter[str] = field(default_factory=Counter)

    def copy_dataverses(self, top: SourceDataverse, into: Dataverse) -> None:
        self.seen.add(top.id)
        waiting = deque(self._copy_dataverse(top, into, merge_root if top.is_root else copy_dataverse))
        while waiting:
            child, parent = waiting.popleft()
            with self._apart(f"Dataverse {child.name} ({child.id}), with all in it", self.run.report.dataverses):
                waiting += self._copy_dataverse(
                    reading.read_dataverse(self.run.client, child.id), parent, copy_dataverse
                )
            reading.require_few(len(self.seen))

    def copy_datasets(self) -> None:
        run = self.run
        for child, host_id in self.datasets:
            with self._apart(child.name, run.report.datasets):
                run.report.datasets[copy_dataset(run, child, Dataverse.objects.get(pk=host_id))] += 1
                assignments = partial(reading.read_assignments, run.client, f"datasets/{child.id}", child.id)
                self._list(Topic.ACCESS, child.name, "Role assignments", assignments)
            run.watcher.finished_dataset()
        for what, places in self.withheld.items():
            run.note(Topic.HIDDEN, what, f"Could not be listed for {places:,} of the dataverses and datasets.")
        self._note_vanished()

    def _copy_dataverse(
        self,
        given: SourceDataverse,
        parent: Dataverse,
        copy: Callable[[Run, SourceDataverse, Dataverse], tuple[Dataverse, Outcome]],
    ) -> list[tuple[Child, Dataverse]]:
        """Returns the dataverses in it."""
        run, path, alias = self.run, f"dataverses/{given.id}", given.details.alias
        children = [child for child in reading.read_children(run.client, given.id) if child.id not in self.seen]
        dataverse, outcome = copy(run, given, parent)
        run.report.dataverses[outcome] += 1
        self.seen.update(child.id for child in children)
        self.listed.append(dataverse.pk)
        self._list(
            Topic.ACCESS, alias, "Role assignments", partial(reading.read_assignments, run.client, path, given.id)
        )
        self._list(Topic.ACCESS, alias, "Groups", partial(reading.read_groups, run.client, path))
        self._list(Topic.LINKS, alias, "Links", partial(reading.read_links, run.client, path))
        for child in children:
            if child.is_dataset and child.name.upper() in self.harvested:
                run.note(Topic.HARVESTED, child.name, f"In {alias}.")
            elif child.is_dataset:
                self.datasets.append((child, dataverse.pk))
        run.watcher.found(len(self.datasets))
        return [(child, dataverse) for child in children if not child.is_dataset]

    def _list(self, topic: Topic, subject: str, what: str, read: Callable[[], list[str]]) -> None:
        """Of what is only reported, and so is no reason to fail."""
        try:
            for item in read():
                self.run.note(topic, subject, item[:400])
        except DomainError:
            self.withheld[what] += 1

    def _note_vanished(self) -> None:
        for parent_id in self.listed:
            copies = self.run.origin.copies.filter(node__parent_id=parent_id).values_list("source_id", "node_id")
            for node_id in [node_id for source_id, node_id in copies if source_id not in self.seen]:
                node = Dataset.objects.filter(pk=node_id).first() or Dataverse.objects.get(pk=node_id)
                self.run.note(Topic.DIVERGED, str(node), "The source no longer lists it there. Check if it may stay.")

    @contextmanager
    def _apart(self, subject: str, outcomes: Counter[Outcome]) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not isinstance(error, DomainError):
                logger.exception("The import of a dataverse or dataset failed.")
            outcomes[Outcome.FAILED] += 1
            self.run.note(Topic.FAILED, subject, str(error) if isinstance(error, DomainError) else "See the log.")
            self._stop_unless_its_own_fault(error)

    def _stop_unless_its_own_fault(self, error: Exception) -> None:
        """Every other dataset would only wait for the same failure."""
        if isinstance(error, Transient):
            with suppress(Declined):
                self.run.client.data("info/version")
        elif isinstance(error, StorageFull | Unavailable):
            raise error
        elif isinstance(error, Declined) and error.status == 401 and self.run.client.has_token:
            self.run.client.data("users/:me")
