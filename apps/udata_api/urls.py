"""Routes below /api/1/ and /api/2/. They are written without udata's closing slash, which every path loses."""

from django.urls import URLPattern, re_path

from apps.native_api.protocol.paths import fixed_words_first
from apps.udata_api.protocol.views import unknown_route

ROUTES: list[URLPattern] = []

urlpatterns = [*fixed_words_first(ROUTES), re_path(r"^[12](?:/|$)", unknown_route)]
