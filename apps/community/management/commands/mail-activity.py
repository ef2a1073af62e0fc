from typing import Any

from apps.community.activities.notifications import mail_news
from apps.core.commands import DomainCommand
from apps.core.principal import OPERATOR


class Command(DomainCommand):
    help = "Queue a message to each user who asked for their dashboard's news. The server's worker sends them."

    def handle(self, *args: Any, **options: Any) -> None:
        queued = mail_news(OPERATOR)
        if options["verbosity"]:
            self.stdout.write(f"Messages queued: {queued}")
