"""Finds a route among hundreds without trying each in turn."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.urls import ResolverMatch, URLPattern, URLResolver
from django.urls.resolvers import RoutePattern


class FirstWordResolver(URLResolver):
    """Like `path(prefix, include(routes))`, but tries only the routes that begin with the address's next word."""

    def __init__(self, prefix: str, routes: Sequence[URLPattern]) -> None:
        if not all(isinstance(route.pattern, RoutePattern) and "<" not in _first_word(route) for route in routes):
            raise ValueError("Each route must be a `path` that begins with a fixed word.")
        super().__init__(RoutePattern(prefix), routes)
        self._prefix, self._routes = prefix, routes

    def resolve(self, path: Any) -> ResolverMatch:
        word = path.removeprefix(self._prefix).partition("/")[0]
        return (self._by_word.get(word) or self._by_word[None]).resolve(path)

    @cached_property
    def _by_word(self) -> dict[str | None, URLResolver]:
        return {
            word: URLResolver(self.pattern, [route for route in self._routes if _first_word(route) == word])
            for word in {None, *map(_first_word, self._routes)}
        }


def _first_word(route: URLPattern) -> str:
    return str(route.pattern).partition("/")[0]
