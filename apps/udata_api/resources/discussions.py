from collections.abc import Callable
from functools import partial

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.community.discussions import services
from apps.community.discussions.repositories import access_discussion, comments_of, filtered_discussions
from apps.community.models.discussions import Comment
from apps.community.models.reuses import Reuse
from apps.core.errors import NotFound
from apps.core.principal import Principal
from apps.core.text import as_id
from apps.datasets.models import Dataset
from apps.udata_api.protocol.bodies import conformed, read_object
from apps.udata_api.protocol.lookups import dataset_to_read, named_in_body, organization_in, reuse_to_read
from apps.udata_api.protocol.paging import page_json
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.shapes.discussions import CommentBody, DiscussionBody, ReplyBody, TitleBody, discussions_json

SUBJECTS: dict[str, Callable[[Principal, str], Dataset | Reuse]] = {"Dataset": dataset_to_read, "Reuse": reuse_to_read}


class DiscussionView(UdataView):
    def show(self, reference: str, status: int = 200) -> HttpResponseBase:
        return self.answer(discussions_json(self.principal, [access_discussion(self.principal, reference)])[0], status)


class Discussions(DiscussionView):
    def get(self, request: Request) -> HttpResponseBase:
        found = filtered_discussions(self.principal, request.query_params)
        return self.answer(page_json(request, found, partial(discussions_json, self.principal)))

    def post(self, request: Request) -> HttpResponseBase:
        given = conformed(read_object(request), DiscussionBody)
        find = partial(SUBJECTS[given["subject"]["class"]], self.principal)
        started = services.start_discussion(
            self.principal,
            named_in_body("subject", find, given["subject"]["id"]),
            title=given["title"],
            comment=given["comment"],
            extras=given.get("extras", {}),
            on_behalf_of=organization_in(given),
        )
        return self.show(str(started.uuid), 201)


class OneDiscussion(DiscussionView):
    def get(self, request: Request, id: str) -> HttpResponseBase:
        return self.show(id)

    def post(self, request: Request, id: str) -> HttpResponseBase:
        discussion, given = access_discussion(self.principal, id), conformed(read_object(request), ReplyBody)
        comment, organization = given.get("comment", ""), organization_in(given)
        services.reply(self.principal, discussion, comment, close=given["close"], on_behalf_of=organization)
        return self.show(id)

    def put(self, request: Request, id: str) -> HttpResponseBase:
        title = conformed(read_object(request), TitleBody)["title"]
        services.rename_discussion(self.principal, access_discussion(self.principal, id), title)
        return self.show(id)

    def delete(self, request: Request, id: str) -> HttpResponseBase:
        services.delete_discussion(self.principal, access_discussion(self.principal, id))
        return no_content()


class OneComment(DiscussionView):
    def put(self, request: Request, id: str, index: str) -> HttpResponseBase:
        content = conformed(read_object(request), CommentBody)["comment"]
        services.edit_comment(self.principal, self._comment(id, index), content)
        return self.show(id)

    def delete(self, request: Request, id: str, index: str) -> HttpResponseBase:
        services.delete_comment(self.principal, self._comment(id, index))
        return no_content()

    def _comment(self, reference: str, index: str) -> Comment:
        discussion, place = access_discussion(self.principal, reference), as_id(index)
        comments = comments_of([discussion])[discussion.pk]
        if place is None or place >= len(comments):
            raise NotFound("Comment was not found. The first has the index 0.")
        return comments[place]


routes = [
    path("1/discussions", Discussions.as_view()),
    path("1/discussions/<id>", OneDiscussion.as_view()),
    path("1/discussions/<id>/comments/<index>", OneComment.as_view()),
]
