from importlib.metadata import version
from typing import TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.site_settings import PUBLISH_POPUP_TEXT, read_setting
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.views import NativeView


class VersionInfoJson(TypedDict):
    version: str
    build: str


# Clients choose their calls by this number, so it is that of the Dataverse release whose answers these follow.
VERSION = VersionInfoJson(version="6.8", build=f"dataverse-py {version('dataverse-py')}")


class ServerVersion(NativeView):
    @operation("Show the API's version and this product's", data=VersionInfoJson)
    def get(self, request: Request) -> HttpResponseBase:
        return ok(VERSION)


class PublishPopupText(NativeView):
    @operation("Show the text that depositors are to read before they publish")
    def get(self, request: Request) -> HttpResponseBase:
        return done(read_setting(self.principal, PUBLISH_POPUP_TEXT.name))


routes = [
    path("info/version", ServerVersion.as_view()),
    path(f"info/settings/{PUBLISH_POPUP_TEXT.name}", PublishPopupText.as_view()),
]
