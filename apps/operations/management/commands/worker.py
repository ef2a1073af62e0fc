from typing import Any

from django_tasks_db.models import DBTaskResult

from apps.core.commands import DomainCommand
from apps.operations.peers import join_peers, prepare_worker_home
from apps.operations.worker import Worker


class Command(DomainCommand):
    help = "Run a background worker alone. `serve` has one of its own, unless it is given --no-worker."

    def handle(self, *args: Any, **options: Any) -> None:
        DBTaskResult.objects.exists()  # a wrong home folder or database is reported, not waited for
        prepare_worker_home()
        join_peers()
        self.stdout.write("Waiting for tasks.")
        self.stdout.flush()
        Worker().run()
