"""Who may make each call. Every module here is a topic with a list `ROWS`, and is found by itself.

A topic's `furnish(world)` adds to the world what only its rows need, and returns the names of that.
"""

from importlib import import_module
from pkgutil import iter_modules


def topics():
    return [import_module(f"{__name__}.{topic.name}") for topic in iter_modules(__path__)]


def all_rows():
    return [row for topic in topics() for row in topic.ROWS]
