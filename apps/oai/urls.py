from django.urls import path, re_path

from apps.oai.views import OaiView, text_schema

urlpatterns = [re_path(r"^oai/?$", OaiView.as_view()), path("oai/export.xsd", text_schema)]
