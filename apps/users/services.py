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
from apps.users.models import User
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
    wanted = BUILTIN_USERS_KEY()
    if not wanted:
        raise Refused(f"Users cannot be created through the API until {BUILTIN_USERS_KEY.name} is set.")
    with throttled_guess(BUILTIN_USERS_KEY.name, caller.address):
        if not constant_time_compare(key, wanted):
            raise Unauthenticated(f"Bad api key: pass the value of {BUILTIN_USERS_KEY.name} as 'key'.")
    user = _new_builtin_user(profile, password)
    with transaction.atomic():
        _save_new(caller, user)
        return user, current_token(acting_as(user, caller), user)


@transaction.atomic
def create_user(principal: Principal, profile: Profile, *, password: str, superuser: bool = False) -> User:
    require_superuser(principal)
    user = _new_builtin_user(profile, password)
    user.is_superuser = superuser
    _save_new(principal, user)
    return user


def token_by_password(caller: Principal, username: str, password: str) -> Token:
    if not ALLOW_TOKEN_LOOKUP():
        raise Refused(f"Tokens cannot be looked up here: {ALLOW_TOKEN_LOOKUP.name} is false.")
    user = user_by_password(caller, username, password)
    return current_token(acting_as(user, caller), user)


def _new_builtin_user(profile: Profile, password: str) -> User:
    """Without a password the account works by its token alone."""
    user = User(**asdict(profile), persistent_id=profile.username, last_login=timezone.now())
    if password:
        try:
            validate_password(password)
        except ValidationError as error:
            raise Invalid(*error.messages) from None
    user.set_password(password or None)
    return user


def _save_new(principal: Principal, user: User) -> None:
    check_fields(user)
    try:
        with transaction.atomic():
            user.save()
    except IntegrityError:
        if User.objects.named(user.username).exists():
            raise Invalid(f"username '{user.username}' already exists") from None
        raise Invalid(f"email '{user.email}' already exists") from None
    record_event(principal, Verb.CREATED, user)
