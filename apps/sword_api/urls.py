from django.urls import include, path, re_path

from apps.sword_api import views
from apps.sword_api.protocol import unknown_route

routes = [
    path("service-document", views.ServiceDocument.as_view()),
    path("collection/dataverse/<alias>", views.Collection.as_view()),
    path("edit/dataverse/<alias>", views.EditDataverse.as_view()),
    path("edit/study/<path:pid>", views.EditDataset.as_view()),
    path("edit-media/study/<path:pid>", views.Media.as_view()),
    path("edit-media/file/<file>", views.MediaFile.as_view()),
    path("edit-media/file/<file>/<label>", views.MediaFile.as_view()),
    path("statement/study/<path:pid>", views.Statement.as_view()),
]

urlpatterns = [
    re_path(r"^dvn/api/data-deposit/v1(?:\.1)?/swordv2/", include(routes)),
    path("api/swordv2/service-document", views.ServiceDocument.as_view()),  # as pyDataverse 0.4 spells it
    re_path(r"^dvn/api(?:/|$)", unknown_route),
]
