"""Gives a new installation its superuser and its root dataverse."""

import secrets
from dataclasses import dataclass

from django.db import transaction

from apps.core.principal import OPERATOR
from apps.dataverses.models import Dataverse
from apps.dataverses.services import DataverseDetails, create_dataverse, publish_dataverse
from apps.users.authentication import acting_as
from apps.users.models import User
from apps.users.services import Profile, create_user
from apps.users.tokens import current_token

ADMIN = Profile(username="dataverseAdmin", first_name="Dataverse", last_name="Admin", email="admin@example.org")
ROOT = DataverseDetails(alias="root", name="Root", contacts=[ADMIN.email], description="The root dataverse.")


@dataclass(frozen=True)
class Credentials:
    username: str
    password: str
    token: str


@transaction.atomic
def create_admin_and_root(*, root: bool = True) -> Credentials | None:
    """Does nothing, and returns None, where there are users already."""
    if User.objects.exists():
        return None
    password = secrets.token_urlsafe(15)
    admin = create_user(OPERATOR, ADMIN, password=password, superuser=True)
    principal = acting_as(admin)
    if root and not Dataverse.objects.exists():
        publish_dataverse(principal, create_dataverse(principal, None, ROOT))
    return Credentials(admin.username, password, current_token(principal, admin).value)
