"""Review, and the locks that it and superusers put on datasets."""

from typing import TypedDict

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.errors import Invalid, quoted
from apps.datasets.models import DatasetLock, LockType
from apps.datasets.repositories import all_locks
from apps.datasets.services.review import add_lock, remove_locks, return_to_author, submit_for_review
from apps.native_api.protocol.bodies import Body, read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, Parameter, page_of
from apps.native_api.protocol.views import NativeView
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import PERSISTENT_ID


def _lock_type(given: str) -> LockType:
    for known in LockType:
        if known.value.lower() == given.lower():
            return known
    raise Invalid(f"Invalid lock type value: {quoted(given)}. Valid lock types: {', '.join(LockType.values)}.")


TYPE = Parameter("type", "Only locks of this type.", str, lambda given: _lock_type(given) if given else None)


class ReturnBody(Body):
    reasonForReturn = serializers.CharField(max_length=10_000)


class ReviewJson(TypedDict):
    inReview: bool
    message: str


class LockJson(TypedDict):
    lockType: str
    date: str
    user: str
    dataset: str


def _listed(request: Request, locks: QuerySet[DatasetLock]) -> HttpResponseBase:
    wanted = TYPE(request)
    return ok(
        LockJson(
            lockType=lock.type,
            date=f"{lock.created_at:%a %b %d %H:%M:%S UTC %Y}",
            user=lock.holder.removeprefix("@"),
            dataset=str(lock.dataset.pid),
        )
        for lock in page_of(request).of(locks.filter(type=wanted) if wanted else locks)
    )


class Submit(DatasetView):
    @operation("Hand the draft to the curators", query=[PERSISTENT_ID], data=ReviewJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        found = self.found()
        submit_for_review(self.principal, found)
        return ok(ReviewJson(inReview=True, message=f"Dataset id {found.pk} has been submitted for review."))


class Return(DatasetView):
    @operation("Send the draft back to its author", query=[PERSISTENT_ID], body=ReturnBody, data=ReviewJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        found = self.found()
        return_to_author(self.principal, found, reason=read_body(request, ReturnBody())["reasonForReturn"])
        return ok(ReviewJson(inReview=False, message=f"Dataset id {found.pk} has been sent back to the author(s)."))


class Locks(DatasetView):
    @operation("List a dataset's locks", query=[PERSISTENT_ID, TYPE, *PAGING], data=list[LockJson])
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        return _listed(request, self.access().locks())

    @operation("Remove a dataset's locks", query=[PERSISTENT_ID, TYPE])
    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        return done(
            "locks removed" if remove_locks(self.principal, self.found(), TYPE(request)) else "dataset not locked"
        )


class NewLock(DatasetView):
    @operation("Lock a dataset against edits and publishing", query=[PERSISTENT_ID])
    def post(self, request: Request, dataset: str, type: str) -> HttpResponseBase:
        add_lock(self.principal, self.found(), _lock_type(type))
        return done(f"dataset locked with lock type {type}")


class AllLocks(NativeView):
    @operation("List the locks on all datasets", query=[TYPE, *PAGING], refuses=["userIdentifier"], data=list[LockJson])
    def get(self, request: Request) -> HttpResponseBase:
        return _listed(request, all_locks(self.principal))


routes = [
    path("datasets/locks", AllLocks.as_view()),
    path("datasets/<dataset>/submitForReview", Submit.as_view()),
    path("datasets/<dataset>/returnToAuthor", Return.as_view()),
    path("datasets/<dataset>/locks", Locks.as_view()),
    path("datasets/<dataset>/lock/<type>", NewLock.as_view()),
]
