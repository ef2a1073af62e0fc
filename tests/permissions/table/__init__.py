"""Who may make each call. Every module here is a topic with a list `ROWS`, and is found by itself."""

from importlib import import_module
from pkgutil import iter_modules


def all_rows():
    return [row for topic in iter_modules(__path__) for row in import_module(f"{__name__}.{topic.name}").ROWS]
