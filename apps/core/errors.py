"""The errors that use cases raise. Each front door maps them to its own statuses and envelope."""

from collections.abc import Mapping, Sequence


class DomainError(Exception):
    """A request that cannot be met. The message is for the caller, and names the cause."""

    def __init__(self, *problems: str) -> None:
        # A problem may quote a lone surrogate from the caller, which no response could encode.
        self.problems = tuple(problem.encode(errors="replace").decode() for problem in problems)
        super().__init__(" ".join(self.problems))


class Invalid(DomainError):
    """The input is malformed, or names something that does not exist."""


class InvalidFields(Invalid):
    """For a front door that reports each problem under the name of its field."""

    def __init__(self, fields: Mapping[str, Sequence[object]]) -> None:
        super().__init__(
            *(f"{name}: {problem}" for name, problems in fields.items() for problem in problems if problem)
        )
        self.fields = fields


class Refused(DomainError):
    """The input is well formed, but a rule or the object's state forbids it."""


class Conflict(DomainError):
    """Something with that identity exists already."""


class NotFound(DomainError):
    """The object addressed does not exist."""


class Unauthenticated(DomainError):
    """The credentials are missing or wrong."""


class NotPermitted(DomainError):
    """The caller lacks a permission."""


class TooLarge(DomainError):
    """The input is past a size limit."""


class Throttled(DomainError):
    """The caller must wait before trying again."""

    def __init__(self, message: str, *, retry_after: int) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Busy(Throttled):
    """The server has as many transfers under way as it takes."""


class Unavailable(DomainError):
    """Something that the server depends on does not answer."""


class StorageFull(DomainError):
    """There is no room for the bytes."""


def quoted(text: object, most: int = 80) -> str:
    """A caller's value for a message, cut short so that huge input is not echoed."""
    shown = str(text)
    return f"'{shown[:most]}…'" if len(shown) > most else f"'{shown}'"
