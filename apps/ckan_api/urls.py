from django.urls import path

from apps.ckan_api import legacy
from apps.ckan_api.downloads import ResourceDownload
from apps.ckan_api.protocol.views import ActionView

urlpatterns = [
    path("api/action/<action>", ActionView.as_view()),
    path("api/3/action/<action>", ActionView.as_view()),
    *legacy.routes,
    path("dataset/<package>/resource/<resource>/download", ResourceDownload.as_view()),
    path("dataset/<package>/resource/<resource>/download/<name>", ResourceDownload.as_view()),
]
