"""Role assignments, which work alike on dataverses and on datasets."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.datasets.repositories import find_dataset
from apps.dataverses.repositories import find_dataverse
from apps.native_api.protocol.bodies import read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, id_in_path, page_of
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.datasets import PERSISTENT_ID, dataset_reference
from apps.native_api.shapes.roles import AssignmentBody, AssignmentJson, assignment_json
from apps.roles.repositories import assignments_at
from apps.roles.services.assignments import grant_role, revoke_role
from apps.tree.models import Node


def _node(request: Request, dataverse: str, dataset: str) -> Node:
    return find_dataverse(dataverse) if dataverse else find_dataset(dataset_reference(request, dataset))


class Assignments(NativeView):
    @operation("List the assignments that apply here", query=[PERSISTENT_ID, *PAGING], data=list[AssignmentJson])
    def get(self, request: Request, dataverse: str = "", dataset: str = "") -> HttpResponseBase:
        assignments = assignments_at(self.principal, _node(request, dataverse, dataset))
        return ok(map(assignment_json, page_of(request).of(assignments)))

    @operation("Grant a role", query=[PERSISTENT_ID], body=AssignmentBody, data=AssignmentJson)
    def post(self, request: Request, dataverse: str = "", dataset: str = "") -> HttpResponseBase:
        node = _node(request, dataverse, dataset)
        return ok(assignment_json(grant_role(self.principal, node, **read_body(request, AssignmentBody()))))


class OneAssignment(NativeView):
    @operation("Revoke a role", query=[PERSISTENT_ID])
    def delete(self, request: Request, assignment: str, dataverse: str = "", dataset: str = "") -> HttpResponseBase:
        node = _node(request, dataverse, dataset)
        revoked = revoke_role(self.principal, node, id_in_path(assignment, "assignment"))
        return done(f"Role {revoked.role} revoked for assignee {revoked.assignee} in {node}")


routes = [
    path("dataverses/<dataverse>/assignments", Assignments.as_view()),
    path("dataverses/<dataverse>/assignments/<assignment>", OneAssignment.as_view()),
    path("datasets/<dataset>/assignments", Assignments.as_view()),
    path("datasets/<dataset>/assignments/<assignment>", OneAssignment.as_view()),
]
