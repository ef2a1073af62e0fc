from collections.abc import Iterator, Mapping
from typing import Any

from apps.ckan_api.protocol.inputs import MISSING, choice, flag, mapping, number, reference, text, unsupported
from apps.ckan_api.protocol.registry import reads, register, writes
from apps.ckan_api.shapes.packages import packages_json
from apps.ckan_api.shapes.user_inputs import USER_INPUTS, read_account, under_ckan_names
from apps.ckan_api.shapes.users import brief_user_json, streamed_users_json, user_json
from apps.community.follower_counts import follower_counts
from apps.core import limits
from apps.core.errors import InvalidFields
from apps.core.paging import read_in_batches
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_uuid
from apps.packages.creators import ORDERS, created_by, sorted_users
from apps.packages.visibility import visible_condition
from apps.users.accounts import create_account, update_account
from apps.users.repositories import find_by_id_or_name, listed_users, own_account, site_user, suggested_users
from apps.users.services import set_active
from apps.users.tokens import recreate_token
from exporters.dataverse_json import Json

USER = reference("The user's id or name.")
SHOWN_DATASETS = 50


@reads(
    q=text("Part of a username or of a full name.", default=""),
    email=text("A whole email address. For superusers only.", default=""),
    order_by=choice("What to sort by. The default is display_name.", list(ORDERS), default="display_name"),
    all_fields=flag("Give whole users, and not only their names. The default is true.", default=True),
)
def user_list(principal: Principal, q: str, email: str, order_by: str, all_fields: bool) -> Iterator[Json | str]:
    """List the users who are not deleted."""
    users = sorted_users(listed_users(principal, containing=q, email=email), order_by)
    if all_fields:
        return streamed_users_json(principal, read_in_batches(users))
    return (name for (name,) in read_in_batches(users, "username"))


@reads(
    q=text("Part of a username or of a full name.", required=True),
    limit=number("How many to give at most. The default is 20.", default=20, most=limits.SEARCH_PAGE),
)
def user_autocomplete(principal: Principal, q: str, limit: int) -> list[Json]:
    """Suggest users."""
    return [brief_user_json(user) for user in suggested_users(principal, q)[:limit]]


@reads(
    id=text("The user's id or name. The default is the caller."),
    user_obj=mapping("A user with an id or a name, in place of id."),
    include_datasets=flag(f"Add the newest {SHOWN_DATASETS} packages that the user created."),
    include_num_followers=flag("Add the number of followers."),
    include_password_hash=flag("Add the password's hash, for a superuser."),
    include_plugin_extras=flag("Add the private data, for a superuser."),
)
def user_show(
    principal: Principal,
    id: str | None,
    user_obj: Json | None,
    include_datasets: bool,
    include_num_followers: bool,
    include_password_hash: bool,
    include_plugin_extras: bool,
) -> Json:
    """Show a user. The email address, and private packages, are only for that user and for superusers."""
    if not id and user_obj is not None:
        id = str(user_obj.get("id") or user_obj.get("name") or "")
    user = own_account(principal) if id is None else find_by_id_or_name(id)
    created = created_by(principal, user)
    shown = user_json(principal, user, extras=include_plugin_extras) | {"number_created_packages": created.count()}
    if include_datasets:
        newest = created.filter(visible_condition(principal))[:SHOWN_DATASETS]
        shown["datasets"] = packages_json(principal, list(newest))
    if include_num_followers:
        shown["num_followers"] = follower_counts("user", [user.pk])[user.pk]
    if include_password_hash and principal.is_superuser:
        shown["password_hash"] = user.password
    return shown


@reads(defer_commit=unsupported("every call commits."))
def get_site_user(principal: Principal) -> Json:
    """Show the oldest superuser, without a token. For superusers."""
    return user_json(principal, site_user(principal))


@writes(id=text("A UUID for the user."), **USER_INPUTS)
def user_create(principal: Principal, id: str | None, given: Mapping[str, Any]) -> Json:
    """Create a user from a name, an email address and a password. For superusers."""
    require_superuser(principal)  # before any complaint about the input
    account = read_account(given)
    needed = ("name", "email", "password_hash" if "password_hash" in account else "password")
    problems = {name: [MISSING] for name in needed if not given.get(name)}
    if uuid := as_uuid(id or ""):
        account["uuid"] = uuid
    elif id:
        problems["id"] = ["Must be a UUID"]
    if problems:
        raise InvalidFields(problems)
    with under_ckan_names():
        return user_json(principal, create_account(principal, account), extras="extras" in account)


def _update(principal: Principal, id: str, old_password: str, given: Mapping[str, Any]) -> Json:
    account = read_account(given)
    with under_ckan_names():
        user = update_account(principal, find_by_id_or_name(id), account, old_password=old_password)
    return user_json(principal, user, extras="extras" in account)


CHANGES = {
    "id": USER,
    **USER_INPUTS,
    "old_password": text("The present password, with which users change their own password or email.", default=""),
}
for name in ("user_update", "user_patch"):
    does = "Change one's own account, or as a superuser any. What is not given stays."
    register(name, does, CHANGES, _update, reads=False, topic="users")


@writes(id=USER)
def user_generate_apikey(principal: Principal, id: str) -> Json:
    """Replace the user's main token, which the Native API shows. The new one is in `apikey`."""
    user = find_by_id_or_name(id)
    return user_json(principal, user) | {"apikey": recreate_token(principal, user).value}


@writes(id=USER)
def user_delete(principal: Principal, id: str) -> None:
    """Deactivate a user, and revoke their tokens. For superusers."""
    set_active(principal, find_by_id_or_name(id), active=False)
