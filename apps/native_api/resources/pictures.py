from django.http import HttpResponse, HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.pictures import read_picture
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.views import NativeView

HEADERS = {
    "Cache-Control": "public, max-age=86400",
    # A file can be an image and a page at once. These keep a browser to the first reading.
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; sandbox",
}


class Picture(NativeView):
    @operation("Download an uploaded picture, such as an organization's logo", raw="image/*")
    def get(self, request: Request, name: str) -> HttpResponseBase:
        content, media_type = read_picture(name)
        return HttpResponse(content, content_type=media_type, headers=HEADERS)


routes = [path("pictures/<name>", Picture.as_view())]
