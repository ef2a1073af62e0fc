from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.core.services import delete_setting, set_setting
from apps.core.site_settings import all_settings, read_setting
from apps.native_api.protocol.bodies import read_text
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import TEXT, operation


class Settings(AdminView):
    @operation("List the settings", data=dict[str, str])
    def get(self, request: Request) -> HttpResponseBase:
        return ok(all_settings(self.principal))


class OneSetting(AdminView):
    @operation("Show a setting")
    def get(self, request: Request, name: str) -> HttpResponseBase:
        return done(read_setting(self.principal, name))

    @operation("Set a setting to the request's body", body=TEXT, data=dict[str, str])
    def put(self, request: Request, name: str) -> HttpResponseBase:
        return ok({name: set_setting(self.principal, name, read_text(request)).value})

    @operation("Delete a setting")
    def delete(self, request: Request, name: str) -> HttpResponseBase:
        delete_setting(self.principal, name)
        return done(f"Setting {name} deleted.")


routes = [path("settings", Settings.as_view()), path("settings/<name>", OneSetting.as_view())]
