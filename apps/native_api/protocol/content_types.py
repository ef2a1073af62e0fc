"""Keeps a request's Content-Type from affecting anything but its body."""

from typing import Any

from django.core.handlers.wsgi import WSGIRequest
from django.utils.http import parse_header_parameters


class AnyContentTypeRequest(WSGIRequest):
    """Django would decode the query in the body's charset, and fail on a bad parameter before any view can answer."""

    def _set_content_type_params(self, meta: dict[str, Any]) -> None:
        try:
            self.content_type, self.content_params = parse_header_parameters(meta.get("CONTENT_TYPE", ""))
        except ValueError:
            meta["CONTENT_TYPE"] = meta["CONTENT_TYPE"].partition(";")[0]  # the multipart parser reads it again
            self.content_type, self.content_params = parse_header_parameters(meta["CONTENT_TYPE"])
