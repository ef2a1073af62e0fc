from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.core.errors import NotFound
from apps.core.paging import read_in_batches
from apps.native_api.protocol.bodies import read_boolean
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import BOOLEAN, operation
from apps.native_api.protocol.parameters import PAGING, filter_parameters, filtered_page
from apps.native_api.shapes.users import UserJson, user_json
from apps.users.models import User
from apps.users.repositories import UserFilter, all_users, find_user
from apps.users.services import set_active, set_superuser


class Users(AdminView):
    @operation("List the users", query=[*filter_parameters(UserFilter), *PAGING], data=list[UserJson])
    def get(self, request: Request) -> HttpResponseBase:
        return ok(map(user_json, read_in_batches(filtered_page(request, UserFilter, all_users(self.principal)))))


class OneUser(AdminView):
    statuses = {NotFound: 400}

    @operation("Show a user", data=UserJson)
    def get(self, request: Request, username: str) -> HttpResponseBase:
        return ok(user_json(find_user(username)))


class Deactivate(AdminView):
    @operation("Deactivate a user")
    def post(self, request: Request, username: str) -> HttpResponseBase:
        user = find_user(username)
        set_active(self.principal, user, active=False)
        return done(f"User {user} deactivated.")


class Superuser(AdminView):
    @operation("Toggle whether a user is a superuser")
    def post(self, request: Request, username: str) -> HttpResponseBase:
        user = find_user(username)
        return self._set(user, not user.is_superuser)

    @operation("Set whether a user is a superuser", body=BOOLEAN)
    def put(self, request: Request, username: str) -> HttpResponseBase:
        return self._set(find_user(username), read_boolean(request))

    def _set(self, user: User, superuser: bool) -> HttpResponseBase:
        set_superuser(self.principal, user, superuser=superuser)
        return done(f"User {user} {'set' if superuser else 'removed'} as a superuser.")


routes = [
    path("authenticatedUsers", Users.as_view()),
    path("authenticatedUsers/<username>", OneUser.as_view()),
    path("authenticatedUsers/<username>/deactivate", Deactivate.as_view()),
    path("superuser/<username>", Superuser.as_view()),
]
