"""Use cases for accounts."""

from dataclasses import asdict, dataclass

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from apps.core.errors import Invalid, Refused, Unauthenticated
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_settings import ALLOW_TOKEN_LOOKUP, BUILTIN_USERS_KEY
from apps.core.validation import check_fields
from apps.users.authentication import acting_as, user_by_password
from apps.users.models import BUILTIN_PROVIDER, ApiToken, Invitation, User
from apps.users.providers import require_passwords
from apps.users.throttling import throttled_guess
from apps.users.tokens import Token, current_token


@dataclass(frozen=True, kw_only=True)
class Profile:
    username: str
    first_name: str
    last_name: str
    email: str
    affiliation: str = ""
    position: str = ""


def sign_up(caller: Principal, profile: Profile, *, password: str, key: str) -> tuple[User, Token]:
    """Create a builtin user on the strength of the site's `BuiltinUsers.KEY`."""
    require_passwords()
    wanted = BUILTIN_USERS_KEY()
    if not wanted:
        raise Refused(f"Users cannot be created through the API until {BUILTIN_USERS_KEY.name} is set.")
    with throttled_guess(BUILTIN_USERS_KEY.name, caller.address):
        if not constant_time_compare(key, wanted):
            raise Unauthenticated(f"Bad api key: pass the value of {BUILTIN_USERS_KEY.name} as 'key'.")
    user = _new_builtin_user(profile, password)
    with transaction.atomic():
        save_new_user(caller, user)
        return user, current_token(acting_as(user, caller), user)


@transaction.atomic
def create_user(principal: Principal, profile: Profile, *, password: str, superuser: bool = False) -> User:
    require_superuser(principal)
    user = _new_builtin_user(profile, password)
    user.is_superuser = superuser
    save_new_user(principal, user)
    return user


@transaction.atomic
def update_profile(principal: Principal, user: User, profile: Profile) -> User:
    """The username stays: roles, groups and the event log know the user by it."""
    require_superuser(principal)
    changes = {name: value for name, value in asdict(profile).items() if name != "username"}
    if profile.email != user.email:
        Invitation.objects.filter(user=user).delete()  # whose link went to the old address
    for name, value in changes.items():
        setattr(user, name, value)
    check_fields(user)
    try:
        user.save(update_fields=changes)
    except IntegrityError:
        raise Invalid(f"email '{user.email}' already exists") from None
    record_event(principal, Verb.UPDATED, user)
    return user


@transaction.atomic
def set_password(principal: Principal, user: User, password: str) -> None:
    require_superuser(principal)
    _give_password(user, password)
    save_password(principal, user)


def save_password(principal: Principal, user: User) -> None:
    """For a use case that has authorized it. A password ends an invitation."""
    if user.provider_id != BUILTIN_PROVIDER:
        raise Refused(f"User {user} signs in through {user.provider_id}, and has no password here.")
    user.is_pending = False
    user.save(update_fields=["password", "is_pending"])
    Invitation.objects.filter(user=user).delete()
    record_event(principal, Verb.UPDATED, user, password="changed")


@transaction.atomic
def set_superuser(principal: Principal, user: User, *, superuser: bool) -> None:
    require_superuser(principal)
    if not superuser:
        _keep_a_superuser(besides=user)
    elif not user.is_active:
        raise Refused(f"User {user} is deactivated.")
    user.is_superuser = superuser
    user.save(update_fields=["is_superuser"])
    record_event(principal, Verb.UPDATED, user, superuser=superuser)


@transaction.atomic
def set_active(principal: Principal, user: User, *, active: bool) -> None:
    """A deactivated user cannot sign in, and loses their tokens. Their roles wait for them, should they return."""
    require_superuser(principal)
    if not active:
        _keep_a_superuser(besides=user)
    user.is_active = active
    user.save(update_fields=["is_active"])
    if not active:  # with the account's row locked, so that no token is being issued meanwhile
        ApiToken.objects.filter(user=user).delete()
        Invitation.objects.filter(user=user).delete()
    record_event(principal, Verb.UPDATED, user, active=active)


def _keep_a_superuser(*, besides: User) -> None:
    # Locked, so that two superusers cannot demote each other at once.
    superusers = User.objects.select_for_update(no_key=True).filter(is_superuser=True, is_active=True).order_by("pk")
    if list(superusers.values_list("pk", flat=True)) == [besides.pk]:
        raise Refused(f"User {besides} is the last superuser. Make another one first.")


def token_by_password(caller: Principal, username: str, password: str) -> Token:
    if not ALLOW_TOKEN_LOOKUP():
        raise Refused(f"Tokens cannot be looked up here: {ALLOW_TOKEN_LOOKUP.name} is false.")
    user = user_by_password(caller, username, password)
    return current_token(acting_as(user, caller), user)


def _new_builtin_user(profile: Profile, password: str) -> User:
    """Without a password the account works by its token alone."""
    user = User(**asdict(profile), persistent_id=profile.username, last_login=timezone.now())
    _give_password(user, password)
    return user


def _give_password(user: User, password: str) -> None:
    if password:
        try:
            validate_password(password)
        except ValidationError as error:
            raise Invalid(*error.messages) from None
    user.set_password(password or None)


def save_new_user(principal: Principal, user: User) -> None:
    """For a use case that has authorized it."""
    check_fields(user)
    try:
        with transaction.atomic():
            user.save()
    except IntegrityError:
        if User.objects.named(user.username).exists():
            raise Invalid(f"username '{user.username}' already exists") from None
        raise Invalid(f"email '{user.email}' already exists") from None
    record_event(principal, Verb.CREATED, user)
