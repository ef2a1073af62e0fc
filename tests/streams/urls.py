"""The product's routes, and a stream as a careless hand would write it."""

from itertools import chain

from django.http import StreamingHttpResponse
from django.urls import path

from apps.roles.models import Role
from dataverse_py import urls


def careless(request):
    rows = Role.objects.values_list("alias", flat=True).iterator(chunk_size=1)
    return StreamingHttpResponse(chain([next(rows)], ["and then"], rows))


urlpatterns = [path("careless", careless), *urls.urlpatterns]
handler404 = urls.handler404
