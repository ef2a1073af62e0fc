"""Following an organization or a dataset."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.community.follows import follow, follows_of, is_following, unfollow
from apps.community.models.follows import Follow
from apps.core.errors import NotFound
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.udata_api.protocol.lookups import dataset_to_read, organization_at
from apps.udata_api.protocol.paging import page_json
from apps.udata_api.protocol.views import UdataView
from apps.udata_api.shapes.references import time_json, user_reference
from exporters.dataverse_json import Json


class Followers(UdataView):
    def get(self, request: Request, **named: str) -> HttpResponseBase:
        follows = follows_of(self.principal, self._target(), by=request.query_params.get("user", ""))
        return self.answer(page_json(request, follows, lambda page: list(map(_follow_json, page))))

    def post(self, request: Request, **named: str) -> HttpResponseBase:
        target = self._target()
        status = 200 if is_following(self.principal, target) else 201
        follow(self.principal, target)
        return self.answer({"followers": follows_of(self.principal, target).count()}, status)

    def delete(self, request: Request, **named: str) -> HttpResponseBase:
        target = self._target()
        if not is_following(self.principal, target):
            raise NotFound("You are not following it.")
        unfollow(self.principal, target)
        return self.answer({"followers": follows_of(self.principal, target).count()})

    def _target(self) -> Dataverse | Dataset:
        named = self.kwargs
        return organization_at(named["org"]) if "org" in named else dataset_to_read(self.principal, named["dataset"])


def _follow_json(followed: Follow) -> Json:
    return {"id": str(followed.pk), "follower": user_reference(followed.follower), "since": time_json(followed.since)}


routes = [
    path("1/organizations/<org>/followers", Followers.as_view()),
    path("1/datasets/<dataset>/followers", Followers.as_view()),
]
