from typing import TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.native_api.protocol.bodies import Body, optional_text, read_body, read_boolean
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import BOOLEAN, operation
from apps.users.models import AuthProvider, Factory
from apps.users.providers import (
    ProviderDetails,
    access_provider,
    all_providers,
    delete_provider,
    save_provider,
    set_enabled,
    shown_factory_data,
)


class ProviderBody(Body):
    id = serializers.CharField(source="key")
    factoryAlias = serializers.CharField(source="factory")
    title = optional_text()
    subtitle = optional_text()
    factoryData = optional_text(source="factory_data", max_length=10_000)
    enabled = serializers.BooleanField(required=False)


class FactoryJson(TypedDict):
    alias: str
    info: str


class ProviderJson(TypedDict):
    id: str
    factoryAlias: str
    title: str
    subtitle: str
    factoryData: str
    enabled: bool


def provider_json(provider: AuthProvider) -> ProviderJson:
    return ProviderJson(
        id=provider.key,
        factoryAlias=provider.factory,
        title=provider.title,
        subtitle=provider.subtitle,
        factoryData=shown_factory_data(provider),
        enabled=provider.enabled,
    )


class Factories(AdminView):
    @operation("List the kinds of authentication provider", data=list[FactoryJson])
    def get(self, request: Request) -> HttpResponseBase:
        return ok([FactoryJson(alias=factory.value, info=str(factory.label)) for factory in Factory])


class Providers(AdminView):
    @operation("List the authentication providers", data=list[ProviderJson])
    def get(self, request: Request) -> HttpResponseBase:
        return ok(map(provider_json, all_providers(self.principal)))

    @operation("Add a provider, or replace the one of that id", body=ProviderBody, data=ProviderJson, status=201)
    def post(self, request: Request) -> HttpResponseBase:
        details = ProviderDetails(**read_body(request, ProviderBody()))
        return ok(provider_json(save_provider(self.principal, details)), status=201)


class OneProvider(AdminView):
    @operation("Show a provider", data=ProviderJson)
    def get(self, request: Request, provider: str) -> HttpResponseBase:
        return ok(provider_json(access_provider(self.principal, provider)))

    @operation("Delete a provider, if there is one")
    def delete(self, request: Request, provider: str) -> HttpResponseBase:
        delete_provider(self.principal, provider)
        return done(f"AuthenticationProvider {provider} deleted.")


class Enabled(AdminView):
    @operation("Tell whether a provider is enabled")
    def get(self, request: Request, provider: str) -> HttpResponseBase:
        return done(str(access_provider(self.principal, provider).enabled).lower())

    @operation("Enable or disable a provider", body=BOOLEAN)
    def put(self, request: Request, provider: str) -> HttpResponseBase:
        found, enabled = access_provider(self.principal, provider), read_boolean(request)
        set_enabled(self.principal, found, enabled=enabled)
        return done(f"Authentication Provider '{found}' {'enabled' if enabled else 'disabled'}.")

    post = put


routes = [
    path("authenticationProviderFactories", Factories.as_view()),
    path("authenticationProviders", Providers.as_view()),
    path("authenticationProviders/<provider>", OneProvider.as_view()),
    path("authenticationProviders/<provider>/enabled", Enabled.as_view()),
    path("authenticationProviders/<provider>/:enabled", Enabled.as_view()),
]
