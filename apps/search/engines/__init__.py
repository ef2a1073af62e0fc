"""The two engines, behind one interface."""

from functools import cache
from pathlib import Path

from django.conf import settings

from apps.search.engines.embedded import EmbeddedEngine
from apps.search.engines.interface import Engine


def current_engine() -> Engine:
    return _engine(settings.HOME)


@cache
def _engine(home: Path) -> Engine:
    return EmbeddedEngine(home / "index")
