from django.contrib import admin
from django.urls import include, path, re_path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView

from apps.core.routing import FirstWordResolver
from apps.native_api import urls as native_api
from apps.native_api.protocol.views import unknown_route
from apps.operations.health import healthz, metrics, readyz

urlpatterns = [
    FirstWordResolver("api/", native_api.urlpatterns),
    path("api/admin/", include("apps.admin_api.urls")),
    path("", include("apps.sword_api.urls")),
    path("", include("apps.ckan_api.urls")),
    path("", include("apps.oai.urls")),
    path("api/", include("apps.udata_api.urls")),
    path("api/openapi", SpectacularAPIView.as_view(), name="schema"),
    path("api/docs", SpectacularSwaggerView.as_view(url_name="schema"), name="docs"),
    re_path(r"^api(?:/|$)", unknown_route),
    path("admin/", admin.site.urls),
    path("admin", RedirectView.as_view(pattern_name="admin:index")),
    path("healthz", healthz),
    path("readyz", readyz),
    path("metrics", metrics),
    path("", include("apps.web.urls")),
]
handler404 = "apps.web.protocol.views.unknown_page"
