"""Use cases that write any part of an account, and report every problem under the name of its part."""

import json
from collections import defaultdict
from typing import Any, TypedDict, cast
from uuid import UUID

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX, identify_hasher
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from apps.core import limits
from apps.core.errors import Invalid, InvalidFields
from apps.core.events import Verb, record_event
from apps.core.filters import spelling
from apps.core.principal import Principal, require_superuser
from apps.users.authentication import user_by_password
from apps.users.models import Invitation, User
from apps.users.repositories import require_manager
from apps.users.services import save_new_user, save_password, set_active, set_superuser

TAKEN = "That {} belongs to another account."
NAME_TAKEN = "The username is already associated with another account. Please use a different username."


class Account(TypedDict, total=False):
    """A part that is absent stays as it is."""

    uuid: UUID
    username: str
    email: str
    full_name: str
    about: str
    image_url: str
    activity_mail: bool
    password: str
    # The rest are for superusers to write.
    password_hash: str
    extras: dict[str, Any]
    is_superuser: bool
    is_active: bool


OWN_PARTS = ("email", "about", "image_url", "activity_mail")
GUARDED_PARTS = ("extras", "is_superuser", "is_active")


@transaction.atomic
def create_account(principal: Principal, account: Account) -> User:
    require_superuser(principal)
    user = User(persistent_id=account.get("username", ""))
    fill(user, account, ("uuid", "username", *OWN_PARTS, *GUARDED_PARTS))
    save_new_user(principal, user)
    return user


def update_account(principal: Principal, user: User, account: Account, *, old_password: str = "") -> User:
    """Call it outside a transaction, which would undo the count of wrong passwords."""
    require_manager(principal, user)
    if account.get("username", user.username).lower() != user.username.lower():
        raise InvalidFields({"username": ["A username cannot be changed: roles and the event log hold it."]})
    changes = _changes(user, account)
    if not principal.is_superuser:
        if "extras" in account or changes.keys() & {"password_hash", *GUARDED_PARTS}:
            require_superuser(principal)
        if changes.keys() & {"email", "password"}:
            _confirm(principal, user, old_password)
    return _save_changes(principal, user, changes) if changes else user


def fill(user: User, account: Account, columns: tuple[str, ...]) -> None:
    """Put the account's names, its password and those columns into the user, or report all that is wrong with them."""
    given: dict[str, Any] = dict(account)
    written = [column for column in columns if column in given]
    for column in written:
        setattr(user, column, given[column])
    if "full_name" in account:
        user.first_name, _, user.last_name = account["full_name"].strip().rpartition(" ")
        written += ["first_name", "last_name"]
    if problems := _problems(user, account, written):
        raise InvalidFields(problems)
    if "password" in account:
        user.set_password(account["password"])
    elif "password_hash" in account:
        user.password = account["password_hash"]
    elif not user.password:
        user.set_unusable_password()


def with_email(email: str) -> User | None:
    return User.objects.filter(spelling(email, "email")).first()


def _changes(user: User, account: Account) -> Account:
    """Only what differs, so that a record can be written back as it was read. A full name then keeps its parts."""
    held = {part: getattr(user, part) for part in ("full_name", *OWN_PARTS, *GUARDED_PARTS)}
    held["password_hash"] = user.password
    changes = {
        part: value for part, value in account.items() if part not in ("uuid", "username") and held.get(part) != value
    }
    return cast(Account, changes)


def _confirm(principal: Principal, user: User, old_password: str) -> None:
    """A stolen token must not be enough to take an account from its owner."""
    if not user.has_usable_password():
        problem = "This account has no password, so only a superuser can change its password or email address."
    elif not old_password:
        problem = "Give the present password to change the password or the email address."
    else:
        try:
            user_by_password(principal, user.username, old_password)
        except Invalid:
            problem = "That is not the present password."
        else:
            return
    raise InvalidFields({"old_password": [problem]})


@transaction.atomic
def _save_changes(principal: Principal, user: User, changes: Account) -> User:
    if "is_active" in changes:
        set_active(principal, user, active=changes["is_active"])
    if "is_superuser" in changes:
        set_superuser(principal, user, superuser=changes["is_superuser"])
    fill(user, changes, (*OWN_PARTS, "extras"))
    columns = [part for part in (*OWN_PARTS, "extras") if part in changes]
    columns += ["first_name", "last_name"] * ("full_name" in changes)
    if columns:
        try:
            user.save(update_fields=columns)
        except IntegrityError:
            raise InvalidFields({"email": [TAKEN.format("email address")]}) from None
        record_event(principal, Verb.UPDATED, user)
    if "email" in changes:
        Invitation.objects.filter(user=user).delete()  # whose link went to the old address
    if changes.keys() & {"password", "password_hash"}:
        save_password(principal, user)
    return user


def _problems(user: User, account: Account, written: list[str]) -> dict[str, list[str]]:
    problems: dict[str, list[str]] = defaultdict(list)
    try:
        user.clean_fields(exclude=[field.name for field in User._meta.fields if field.name not in written])
    except ValidationError as error:
        for column, messages in error.message_dict.items():
            problems["full_name" if column.endswith("_name") else column] += messages
    if "uuid" in written and User.objects.filter(uuid=user.uuid).exists():
        problems["uuid"].append(TAKEN.format("id"))
    if "username" in written and User.objects.named(user.username).exists():
        problems["username"].append(NAME_TAKEN)
    if "email" in written and with_email(user.email) not in (None, user):
        problems["email"].append(TAKEN.format("email address"))
    if "extras" in written and len(json.dumps(user.extras)) > limits.USER_EXTRAS_CHARACTERS:
        problems["extras"].append(f"They hold at most {limits.USER_EXTRAS_CHARACTERS:,} characters.")
    if "password" in account and len(account["password"]) < limits.PASSWORD_LEAST:
        problems["password"].append(f"Your password must be {limits.PASSWORD_LEAST} characters or longer")
    if len(account.get("password", "")) > limits.PASSWORD_CHARACTERS:
        problems["password"].append(f"Your password must be {limits.PASSWORD_CHARACTERS} characters or shorter")
    if "password_hash" in account and not _is_hash(account["password_hash"]):
        problems["password_hash"].append("It must be an Argon2 hash in Django's form, or '!' for no password.")
    return dict(problems)


def _is_hash(text: str) -> bool:
    try:
        return len(text) <= 128 and (
            text.startswith(UNUSABLE_PASSWORD_PREFIX) or bool(identify_hasher(text).decode(text))
        )
    except ValueError:
        return False
