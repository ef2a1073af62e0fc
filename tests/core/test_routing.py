import re

import pytest
from django.urls import Resolver404, include, path

from apps.core.routing import FirstWordResolver
from apps.native_api.urls import urlpatterns


def outcome(resolver, address):
    try:
        match = resolver.resolve(address)
    except Resolver404:
        return None
    return match.func, match.kwargs, match.route


def test_every_address_leads_where_trying_each_route_in_turn_does():
    quick, plain = FirstWordResolver("api/", urlpatterns), path("api/", include(urlpatterns))
    addresses = [re.sub("<[^>]+>", "7", f"api/{route.pattern}") for route in urlpatterns]
    for address in [*addresses, "api/", "api/3/action/package_show", "api/datasets/7/nothing", "datasets/7", ""]:
        assert outcome(quick, address) == outcome(plain, address), address
    assert all(outcome(quick, address) for address in addresses)


def test_a_route_that_begins_with_a_variable_is_refused():
    with pytest.raises(ValueError, match="fixed word"):
        FirstWordResolver("api/", [path("<name>/list", print)])
