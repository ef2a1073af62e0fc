from importlib.metadata import version
from typing import Any, TypedDict
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.site_settings import API_TERMS, PUBLISH_POPUP_TEXT, read_setting
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.views import NativeView
from exporters.dataverse_json import Json, present
from exporters.plugin import Exporter, installed_exporters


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


class Server(NativeView):
    @operation("Show the site's host name")
    def get(self, request: Request) -> HttpResponseBase:
        return done(urlsplit(settings.SITE_URL).hostname or "")


class ApiTerms(NativeView):
    @operation("Show the terms on which the API may be used")
    def get(self, request: Request) -> HttpResponseBase:
        return done(API_TERMS())


class ExportFormats(NativeView):
    @operation("List the export formats", data=dict[str, dict[str, Any]])
    def get(self, request: Request) -> HttpResponseBase:
        return ok({name: _format_json(exporter) for name, exporter in installed_exporters().items()})


def _format_json(exporter: Exporter) -> Json:
    return present(
        {
            "displayName": exporter.display_name,
            "mediaType": exporter.media_type,
            "isHarvestable": exporter.harvestable,
            "isVisibleInUserInterface": exporter.visible,
            "XMLNameSpace": exporter.xml_namespace or None,
            "XMLSchemaLocation": exporter.xml_schema_location or None,
            "XMLSchemaVersion": exporter.xml_schema_version or None,
        }
    )


routes = [
    path("info/server", Server.as_view()),
    path("info/apiTermsOfUse", ApiTerms.as_view()),
    path("info/exportFormats", ExportFormats.as_view()),
    path("info/version", ServerVersion.as_view()),
    path(f"info/settings/{PUBLISH_POPUP_TEXT.name}", PublishPopupText.as_view()),
]
