"""The two engines, behind one interface."""

from functools import cache
from pathlib import Path

from django.conf import settings

from apps.search.engines.embedded import EmbeddedEngine
from apps.search.engines.interface import Engine


def current_engine() -> Engine:
    return _engine(settings.HOME, settings.SOLR_URL)


@cache
def _engine(home: Path, solr_url: str) -> Engine:
    if solr_url:
        from apps.search.engines.solr import SolrEngine  # so that only those who use Solr load pysolr

        return SolrEngine(solr_url)
    return EmbeddedEngine(home / "index")
