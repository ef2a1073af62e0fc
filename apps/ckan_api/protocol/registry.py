"""The actions, each with its declared inputs. `help_show` and the docs' reference are made from this."""

import inspect
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from apps.ckan_api.protocol.inputs import Input, read_inputs
from apps.core.events import one_write
from apps.core.principal import Principal

F = TypeVar("F", bound=Callable[..., Any])

ACTIONS_PACKAGE = "apps.ckan_api.actions"


@dataclass(frozen=True)
class Action:
    name: str
    topic: str
    description: str
    inputs: Mapping[str, Input]
    reads: bool  # it changes nothing, so GET may call it
    run: Callable[..., Any]

    def __call__(self, principal: Principal, given: Mapping[str, Any]) -> Any:
        values = read_inputs(self.inputs, given)
        taken = _parameters(self.run)
        # `given` is for an action that keeps undeclared keys, or must tell an absent input from a null one.
        arguments = {name: value for name, value in (values | {"given": given}).items() if name in taken}
        with one_write():
            return self.run(principal, **arguments)

    @property
    def help(self) -> str:
        lines = [
            f":param {name}: {one.description}{'' if one.required else ' (optional)'}\n:type {name}: {one.kind}"
            for name, one in self.inputs.items()
        ]
        return "\n\n".join(filter(None, [self.description, "\n".join(lines)]))


@dataclass(frozen=True)
class Beside:
    """A result, with more keys for the envelope."""

    result: Any
    keys: Mapping[str, Any]


_actions: dict[str, Action] = {}


def register(
    name: str, description: str, inputs: Mapping[str, Input], run: Callable[..., Any], *, reads: bool, topic: str
) -> None:
    """For a family of actions that differ in one word. `run` gets the principal, and the inputs that it names."""
    _actions[name] = Action(name, topic, description, inputs, reads, run)


def reads(**inputs: Input) -> Callable[[F], F]:
    """Declare the function as the action of its name, which changes nothing. Its docstring is the action's help."""
    return _declaring(inputs, reads=True)


def writes(**inputs: Input) -> Callable[[F], F]:
    return _declaring(inputs, reads=False)


@cache
def all_actions() -> Mapping[str, Action]:
    """Each module in the actions package is a topic."""
    for module in pkgutil.iter_modules(import_module(ACTIONS_PACKAGE).__path__):
        import_module(f"{ACTIONS_PACKAGE}.{module.name}")
    return dict(sorted(_actions.items()))


def _declaring(inputs: Mapping[str, Input], *, reads: bool) -> Callable[[F], F]:
    def decorate(run: F) -> F:
        topic = run.__module__.rpartition(".")[2]
        register(run.__name__, inspect.getdoc(run) or "", inputs, run, reads=reads, topic=topic)
        return run

    return decorate


@cache
def _parameters(run: Callable[..., Any]) -> frozenset[str]:
    return frozenset(inspect.signature(run).parameters)
