"""Shrinks the batches, and sleeps between the steps of each job and before their commits. It changes nothing else."""

import sys
import time
from contextlib import contextmanager

from django.apps import AppConfig

BATCH_BEGINS = "A batch begins."


class Slowed(AppConfig):
    name = "tests.keeping.slowed"

    def ready(self):
        from apps.core import batches, events
        from apps.files.unpacking import Member
        from apps.metadatablocks.reloading import Use

        batches.ROWS = 4
        batches.LongJob.batch = _slow_batch(batches.LongJob.batch)
        Member.stage, Use.count = _after_a_pause(Member.stage), _after_a_pause(Use.count)
        events.PROJECTIONS.append(lambda _, event: event.verb == events.Verb.MOVED and time.sleep(0.1))


def _slow_batch(batch):
    @contextmanager
    def slow(job):
        if "import-from" in sys.argv:
            print(BATCH_BEGINS, flush=True)
        time.sleep(0.04)
        with batch(job):
            yield
            time.sleep(0.01)

    return slow


def _after_a_pause(step):
    def slow(*arguments):
        time.sleep(0.04)
        return step(*arguments)

    return slow
