from typing import Any

from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR
from apps.harvesting.stamping import restamp_everything


class Command(DomainCommand):
    help = "Give every OAI-PMH record a new datestamp, as is due after an exporter has changed."

    def handle(self, *args: Any, **options: Any) -> None:
        restamp_everything(OPERATOR)
        self.stdout.write("Harvesters will take every record again.")
