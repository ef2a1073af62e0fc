from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR
from apps.dataverses.repositories import find_dataverse
from apps.search.indexing import catch_up_fully
from apps.search.services import report_on_index, request_reindex
from apps.tree.models import Node


class Command(DomainCommand):
    help = "Index everything anew. The site can go on serving, and its searches keep their results meanwhile."

    def handle(self, *args: Any, **options: Any) -> None:
        request_reindex(OPERATOR, find_dataverse(":root"))
        total = Node.objects.exclude(parent=None).count()
        with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as progress:
            bar = progress.add_task("Indexing", total=total)
            for left in catch_up_fully():
                progress.update(bar, completed=max(total - left, 0))
            progress.update(bar, completed=total)
        self.stdout.write(f"The index holds {report_on_index(OPERATOR).documents:,} documents.")
