from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.datasets.services.fields import set_access_terms
from apps.files.repositories import waiting_requests
from apps.files.services.access_requests import grant_access, reject_access, request_access, revoke_access
from apps.native_api.protocol.bodies import read_boolean
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import BOOLEAN, operation
from apps.native_api.protocol.parameters import PAGING, page_of
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.resources.files import FileView
from apps.native_api.shapes.datasets import PERSISTENT_ID
from apps.native_api.shapes.users import UserJson, user_json


class AllowRequests(DatasetView):
    @operation("Set whether the draft's restricted files can be asked for", query=[PERSISTENT_ID], body=BOOLEAN)
    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        found, allowed = self.found(), read_boolean(request)
        set_access_terms(self.principal, found, requests=allowed)
        return done(f"Dataset {found.pk} {'allows' if allowed else 'disallows'} file access requests.")


class RequestAccess(FileView):
    @operation("Ask for access to a restricted file")
    def put(self, request: Request, file: str) -> HttpResponseBase:
        return done(f"Access to File {request_access(self.principal, self.found())} requested.")


class Requests(FileView):
    @operation("List the users who are waiting for access to a file", query=PAGING, data=list[UserJson])
    def get(self, request: Request, file: str) -> HttpResponseBase:
        waiting = page_of(request).of(waiting_requests(self.principal, self.found()))
        return ok(user_json(asked.user) for asked in waiting)


class Grant(FileView):
    @operation("Give a user or group access to a file")
    def put(self, request: Request, file: str, assignee: str) -> HttpResponseBase:
        history = self.found()
        grant_access(self.principal, history, assignee)
        return done(f"Access to File {history.entries[0].label} granted.")


class Reject(FileView):
    @operation("Turn down a request for access")
    def put(self, request: Request, file: str, assignee: str) -> HttpResponseBase:
        history = self.found()
        reject_access(self.principal, history, assignee)
        return done(f"Access to File {history.entries[0].label} rejected.")


class Revoke(FileView):
    @operation("Take back access to a file")
    def delete(self, request: Request, file: str, assignee: str) -> HttpResponseBase:
        history = self.found()
        revoke_access(self.principal, history, assignee)
        return done(f"File Downloader access has been revoked for user {assignee} on file {history.entries[0].label}")


routes = [
    path("access/<dataset>/allowAccessRequest", AllowRequests.as_view()),
    path("access/datafile/<file>/requestAccess", RequestAccess.as_view()),
    path("access/datafile/<file>/listRequests", Requests.as_view()),
    path("access/datafile/<file>/grantAccess/<path:assignee>", Grant.as_view()),
    path("access/datafile/<file>/rejectAccess/<path:assignee>", Reject.as_view()),
    path("access/datafile/<file>/revokeAccess/<path:assignee>", Revoke.as_view()),
]
