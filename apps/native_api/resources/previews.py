"""Private URLs, which Dataverse now calls preview URLs."""

from datetime import datetime
from typing import Any, NotRequired, TypedDict

from django.conf import settings
from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.datasets.services.previews import Preview, create_preview, delete_preview, show_preview
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import moment
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import PERSISTENT_ID
from apps.native_api.shapes.roles import assignment_json

EXPIRES = moment("expiresAt", "When the token stops working. Without it, it works until the draft ends.")


class PreviewJson(TypedDict):
    token: str
    link: str
    expiresAt: NotRequired[datetime]
    roleAssignment: dict[str, Any]


def preview_json(preview: Preview) -> PreviewJson:
    shown = PreviewJson(
        token=preview.token,
        link=f"{settings.SITE_URL}/previewurl.xhtml?token={preview.token}",
        roleAssignment={**assignment_json(preview.assignment), "privateUrlToken": preview.token},
    )
    if preview.expires_at:
        shown["expiresAt"] = preview.expires_at
    return shown


class PrivateUrl(DatasetView):
    @operation("Show the draft's private URL", query=[PERSISTENT_ID], data=PreviewJson)
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        return ok(preview_json(show_preview(self.principal, self.found())))

    @operation("Create a private URL", query=[PERSISTENT_ID, EXPIRES], refuses=["anonymizedAccess"], data=PreviewJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        return ok(preview_json(create_preview(self.principal, self.found(), expires_at=EXPIRES(request))))

    @operation("Delete the private URL", query=[PERSISTENT_ID])
    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        delete_preview(self.principal, self.found())
        return ok({"message": "Private URL deleted.", "link": ""})  # pyDataverse reads `link` here too


routes = [
    path("datasets/<dataset>/privateUrl", PrivateUrl.as_view()),
    path("datasets/<dataset>/previewUrl", PrivateUrl.as_view()),
]
