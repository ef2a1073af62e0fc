"""Describes routes for drf-spectacular."""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.serializers import Serializer

from apps.native_api.protocol.authentication import KeyAuthentication, NoAuthentication
from apps.native_api.protocol.parameters import Parameter

F = TypeVar("F", bound=Callable[..., Any])

TEXT = {"text/plain": {"type": "string"}}
BOOLEAN = {"application/json": {"type": "boolean"}}
NAMES = {"application/json": {"type": "array", "items": {"type": "string"}}}
BINARY = {"type": "string", "format": "binary"}
MESSAGE = {"type": "object", "properties": {"message": {"type": "string"}}, "required": ["message"]}
ERROR = OpenApiResponse({"$ref": "#/components/schemas/Error"}, "A refusal. The message names the cause.")
PATH_PARAMETERS = {
    "dataverse": "An id, an alias or `:root`.",
    "dataset": "An id, or `:persistentId` with the query parameter of that name.",
    "version": "`:draft`, `:latest`, `:latest-published`, `x.y` or `x`.",
    "assignee": "`@name`, `&explicit/…`, `&ip/…`, `&shib/…`, `:authenticated-users`, `:AllUsers` or `:guest`.",
    "block": "A metadata block's name or id.",
}


def operation(
    summary: str,
    *,
    query: Iterable[Parameter[Any]] = (),
    refuses: Iterable[str] = (),
    body: type[Serializer[Any]] | dict[str, Any] | None = None,
    data: Any = MESSAGE,
    raw: str = "",
    status: int = 200,
) -> Callable[[F], F]:
    """Document a handler. `data` is the type of what the envelope holds; `raw` the media type of a bare answer.

    `refuses` names parameters that Dataverse has and this route does not, so that they are not silently ignored.
    """
    schema = data if isinstance(data, dict) else resolve_type_hint(data)  # type: ignore[no-untyped-call]
    envelope = {"type": "object", "properties": {"status": {"enum": ["OK"]}, "data": schema}, "required": ["status"]}
    describe = extend_schema(
        summary=summary,
        parameters=[OpenApiParameter(p.name, p.type, required=p.required, description=p.description) for p in query],
        request=body if body is None or isinstance(body, dict) else {"application/json": body},
        responses={
            (status, raw or "application/json"): OpenApiResponse(BINARY if raw else envelope, summary),
            "4XX": ERROR,
        },
    )

    def decorate(handler: F) -> F:
        handler.refused_parameters = tuple(refuses)  # type: ignore[attr-defined]
        return describe(handler)

    return decorate


class NativeSchema(AutoSchema):
    def get_operation_id(self) -> str:
        """From the whole path, because routes here often differ in their parameters alone."""
        path = self.path.removeprefix("/api").replace("{", "by_").replace(":", "_0")
        return self.method.lower() + re.sub(r"\W+", "_", path).rstrip("_")

    def get_override_parameters(self) -> list[Any]:
        return [
            OpenApiParameter(name, str, OpenApiParameter.PATH, description=PATH_PARAMETERS.get(name, ""))
            for name in re.findall(r"\{(\w+)\}", self.path)
        ]


class KeyScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = KeyAuthentication
    name = ["header", "query", "bearer"]

    def get_security_requirement(self, auto_schema: AutoSchema) -> list[dict[str, list[Any]]]:
        return [{"header": []}, {"query": []}, {"bearer": []}]

    def get_security_definition(self, auto_schema: AutoSchema) -> list[dict[str, str]]:
        return [
            {"type": "apiKey", "in": "header", "name": "X-Dataverse-key"},
            {"type": "apiKey", "in": "query", "name": "key"},
            {"type": "http", "scheme": "bearer", "bearerFormat": "JWT"},
        ]


class NoScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = NoAuthentication
    name: list[str] = []

    def get_security_requirement(self, auto_schema: AutoSchema) -> list[dict[str, list[Any]]]:
        return []

    def get_security_definition(self, auto_schema: AutoSchema) -> list[dict[str, str]]:
        return []
