"""Accounts that wait for their owners, and the mailed links by which those take them over."""

import secrets
import uuid
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django_tasks import task

from apps.core import limits
from apps.core.errors import InvalidFields, NotFound, Throttled
from apps.core.events import Verb, record_event
from apps.core.mail import require_mail, send_now
from apps.core.models import Event
from apps.core.principal import Principal
from apps.core.sealing import digest
from apps.users.accounts import Account, fill, with_email
from apps.users.authentication import acting_as
from apps.users.models import Invitation, User
from apps.users.providers import require_passwords
from apps.users.services import save_new_user, save_password
from apps.users.tokens import Token, current_token

LIFETIME = timedelta(days=7)

MESSAGE = """\
{inviter} has invited you to join {place} on {site}.

Your username is {username}. To choose your password, open this link within {days} days. It works once.

{link}

If you do not want the account, ignore this message.
"""


def invite(principal: Principal, email: str, *, place: str, site: str, username: str = "") -> User:
    """For a use case that has authorized it, within its transaction. Inviting an address again replaces its link."""
    require_mail()
    require_passwords()
    _keep_to_the_quota(principal)
    user = with_email(email)
    if user is None:
        # Usernames are public, so this one says nothing of the address.
        name = username or f"user-{secrets.token_hex(4)}"
        user = User(persistent_id=name, is_pending=True)
        fill(user, Account(username=name, email=email), ("username", "email"))
        save_new_user(principal, user)
    elif not (user.is_pending and user.is_active):
        raise InvalidFields({"email": ["That email address has an account already. Make that user a member instead."]})
    elif username and username != user.username:
        raise InvalidFields({"username": ["That email address has been invited under another username."]})
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    Invitation.objects.filter(user=user).delete()
    invitation = Invitation.objects.create(user=user, expires_at=timezone.now() + LIFETIME)
    record_event(principal, Verb.UPDATED, user, invited=True)
    send_invitation.enqueue(invitation.pk, principal.identifier, place, site)
    return user


@task()
def send_invitation(invitation_id: int, inviter: str, place: str, site: str) -> None:
    """The secret is made here, so that it is never in the queue. Each attempt makes another."""
    secret, invitation = str(uuid.uuid4()), Invitation.objects.filter(pk=invitation_id)
    if invitation.update(digest=digest(secret), expires_at=timezone.now() + LIFETIME):
        user = invitation.select_related("user").get().user
        link = f"{settings.SITE_URL}{reverse('invitation')}?token={secret}"
        body = MESSAGE.format(
            inviter=inviter,
            place=" ".join(place.split()),
            site=site,
            username=user.username,
            days=LIFETIME.days,
            link=link,
        )
        send_now(user.email, f"An invitation to {site}", body)


def invited_user(secret: str) -> User:
    waiting = Invitation.objects.filter(digest=digest(secret), expires_at__gt=timezone.now(), user__is_active=True)
    invitation = waiting.select_related("user").first()
    if invitation is None:
        raise NotFound("This invitation has been used, replaced or withdrawn, or has expired. Ask for another.")
    return invitation.user


@transaction.atomic
def accept_invitation(caller: Principal, secret: str, *, password: str, full_name: str) -> tuple[User, Token]:
    require_passwords()
    User.objects.select_for_update().get(pk=invited_user(secret).pk)
    user = invited_user(secret)  # again, for another request may have used the link before the lock was had
    fill(user, Account(password=password, full_name=full_name), ())
    user.last_login = timezone.now()
    user.save(update_fields=["first_name", "last_name", "last_login"])
    principal = acting_as(user, caller)
    save_password(principal, user)
    return user, current_token(principal, user)


def _keep_to_the_quota(principal: Principal) -> None:
    """An invitation mails a stranger in the site's name."""
    if principal.is_superuser:
        return
    User.objects.select_for_update(no_key=True).filter(pk=principal.user_id or 0).first()  # so that they take turns
    sent = Event.objects.filter(actor=principal.identifier, subject_type="user", detail__invited=True)
    if sent.filter(at__gt=timezone.now() - timedelta(days=1)).count() >= limits.INVITATIONS_A_DAY:
        raise Throttled(f"A user sends at most {limits.INVITATIONS_A_DAY} invitations a day.", retry_after=3600)
