from typing import Any

from apps.ckan_api.reference import reference_page
from apps.core.commands import DomainCommand


class Command(DomainCommand):
    help = "Print the table of CKAN actions, which is docs/ckan-actions.md."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(reference_page(), ending="")
