"""Users in calls."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, cast

from apps.ckan_api.protocol.inputs import choice, flag, mapping, read_inputs, text
from apps.core import limits
from apps.core.errors import InvalidFields
from apps.users.accounts import Account

USER_INPUTS = {
    "name": text("The username: 2 to 60 letters, digits, '_', '-' or '.'. It cannot be changed."),
    "email": text("The email address."),
    "password": text(f"A password of at least {limits.PASSWORD_LEAST} characters."),
    "fullname": text("The full name."),
    "about": text("A description."),
    "image_url": text("The address of a picture."),
    "activity_streams_email_notifications": flag("Mail the user news of what they follow.", default=None),
    "plugin_extras": mapping("Private data, for superusers only."),
    "password_hash": text("What user_show gave, in place of a password. For superusers only."),
    "sysadmin": flag("Whether the user is a superuser. Only one of those can change it.", default=None),
    "state": choice(
        "Only a superuser can change it. Only an invitation makes it pending.", ["active", "pending", "deleted"]
    ),
}
# An account's parts, by CKAN's names for them.
PARTS = {
    "name": "username",
    "email": "email",
    "password": "password",
    "fullname": "full_name",
    "about": "about",
    "image_url": "image_url",
    "activity_streams_email_notifications": "activity_mail",
    "plugin_extras": "extras",
    "password_hash": "password_hash",
    "sysadmin": "is_superuser",
}
CLEARED_BY_NULL = ("fullname", "about", "image_url")


def read_account(given: Mapping[str, Any]) -> Account:
    if given.get("image_upload"):
        raise InvalidFields({"image_upload": ["Not supported for users: give an image_url."]})
    values = read_inputs(USER_INPUTS, given)
    values |= {name: values[name] or "" for name in CLEARED_BY_NULL if name in given}
    values |= {name: values[name] or None for name in ("password", "password_hash")}  # as a form leaves them
    account = {part: values[name] for name, part in PARTS.items() if values[name] is not None}
    if values["state"]:
        account["is_active"] = values["state"] != "deleted"
    return cast(Account, account)


@contextmanager
def under_ckan_names() -> Iterator[None]:
    names = {part: name for name, part in PARTS.items()} | {"uuid": "id"}
    try:
        yield
    except InvalidFields as error:
        raise InvalidFields({names.get(part, part): problems for part, problems in error.fields.items()}) from None
