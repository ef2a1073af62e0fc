"""Routes below /api/1/ and /api/2/. They are written without udata's closing slash, which every path loses."""

from django.urls import re_path

from apps.native_api.protocol.paths import fixed_words_first
from apps.udata_api.protocol.views import unknown_route
from apps.udata_api.resources import (
    catalogs,
    datasets,
    discussions,
    extras,
    files,
    followers,
    members,
    organizations,
    reuses,
)

ROUTES = [
    *catalogs.routes,
    *datasets.routes,
    *discussions.routes,
    *extras.routes,
    *files.routes,
    *followers.routes,
    *members.routes,
    *organizations.routes,
    *reuses.routes,
]

urlpatterns = [*fixed_words_first(ROUTES), re_path(r"^[12](?:/|$)", unknown_route)]
