from functools import partial

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.community import reusing
from apps.community.models.reuses import Reuse
from apps.community.reuses import filtered_reuses
from apps.core.pictures import picture_url
from apps.udata_api.protocol.bodies import changes_in, conformed, read_object, uploaded_picture
from apps.udata_api.protocol.lookups import restores, reuse_to_change, reuse_to_read
from apps.udata_api.protocol.paging import page_json
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.shapes.reuses import ReuseBody, reuse_changes, reuses_json


class ReuseView(UdataView):
    def show(self, reuse: Reuse, status: int = 200) -> HttpResponseBase:
        return self.answer(reuses_json(self.principal, [reuse])[0], status)


class Reuses(ReuseView):
    def get(self, request: Request) -> HttpResponseBase:
        found = filtered_reuses(self.principal, request.query_params)
        return self.answer(page_json(request, found, partial(reuses_json, self.principal)))

    def post(self, request: Request) -> HttpResponseBase:
        changes = reuse_changes(self.principal, conformed(read_object(request), ReuseBody))
        return self.show(reusing.create_reuse(self.principal, changes), 201)


class OneReuse(ReuseView):
    def get(self, request: Request, reuse: str) -> HttpResponseBase:
        return self.show(reuse_to_read(self.principal, reuse))

    def put(self, request: Request, reuse: str) -> HttpResponseBase:
        given = read_object(request)
        found = reuse_to_change(reuse, restoring=restores(given))
        changes = reuse_changes(self.principal, changes_in(given, ReuseBody, {}))
        if found.deleted_at:
            changes["deleted_at"] = None
        return self.show(reusing.update_reuse(self.principal, found, changes))

    def delete(self, request: Request, reuse: str) -> HttpResponseBase:
        reusing.trash_reuse(self.principal, reuse_to_change(reuse))
        return no_content()


class Image(UdataView):
    def post(self, request: Request, reuse: str) -> HttpResponseBase:
        changed = reusing.set_reuse_image(self.principal, reuse_to_change(reuse), uploaded_picture(request))
        return self.answer({"success": True, "image": picture_url(changed.image)})


class Featured(ReuseView):
    def post(self, request: Request, reuse: str) -> HttpResponseBase:
        return self.show(reusing.feature_reuse(self.principal, reuse_to_change(reuse), featured=True))

    def delete(self, request: Request, reuse: str) -> HttpResponseBase:
        return self.show(reusing.feature_reuse(self.principal, reuse_to_change(reuse), featured=False))


routes = [
    path("1/reuses", Reuses.as_view()),
    path("1/reuses/<reuse>", OneReuse.as_view()),
    path("1/reuses/<reuse>/image", Image.as_view()),
    path("1/reuses/<reuse>/featured", Featured.as_view()),
]
