from typing import Any

from django.conf import settings
from django.core.management.base import CommandError

from apps.core.commands import DomainCommand


class Command(DomainCommand):
    help = "Install the schema in the Solr core or collection at SOLR_URL. It is safe to run again."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.SOLR_URL:
            raise CommandError("Set SOLR_URL to a core or collection, as in http://localhost:8983/solr/dataverse.")
        from apps.search.engines.solr import SolrEngine

        if changed := SolrEngine(settings.SOLR_URL).set_up():
            self.stdout.write(f"Installed the schema: {changed} added or replaced. The index fills by itself.")
        else:
            self.stdout.write("Solr has the schema already.")
