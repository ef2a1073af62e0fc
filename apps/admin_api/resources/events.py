from datetime import datetime
from typing import Any, TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.core.events import EventFilter, all_events
from apps.core.models import Event
from apps.core.paging import read_in_batches
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, filter_parameters, filtered_page


class EventJson(TypedDict):
    id: int
    time: datetime
    actor: str
    verb: str
    subjectType: str
    subjectId: int
    subject: str
    detail: dict[str, Any]


def event_json(event: Event) -> EventJson:
    return EventJson(
        id=event.pk,
        time=event.at,
        actor=event.actor,
        verb=event.verb,
        subjectType=event.subject_type,
        subjectId=event.subject_id,
        subject=event.subject,
        detail=event.detail,
    )


class Events(AdminView):
    @operation(
        "List the event log, newest first", query=[*filter_parameters(EventFilter), *PAGING], data=list[EventJson]
    )
    def get(self, request: Request) -> HttpResponseBase:
        return ok(map(event_json, read_in_batches(filtered_page(request, EventFilter, all_events(self.principal)))))


routes = [path("events", Events.as_view())]
