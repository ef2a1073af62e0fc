from datetime import timedelta

from apps.ckan_api.protocol.inputs import MISSING, number, reference, text
from apps.ckan_api.protocol.registry import reads, writes
from apps.core.errors import InvalidFields
from apps.core.principal import Principal, require_signed_in
from apps.packages.times import timestamp
from apps.users.repositories import find_by_id_or_name, own_account
from apps.users.tokens import create_named_token, find_token, named_tokens, revoke_token
from exporters.dataverse_json import Json

LONGEST = timedelta(days=36_500)


@writes(
    user=reference("The owner's id or name."),
    name=text("What the token is for.", required=True),
    expires_in=number("After how many units it expires. The default is never."),
    unit=number("The seconds in a unit. The default is 1.", default=1),
)
def api_token_create(principal: Principal, user: str, name: str, expires_in: int | None, unit: int) -> Json:
    """Create a named token for oneself, or as a superuser for anyone. It is shown only this once."""
    if expires_in is not None and not 0 < expires_in * unit <= LONGEST.total_seconds():
        raise InvalidFields({"expires_in": [f"Must come to between a second and {LONGEST.days:,} days"]})
    lifetime = timedelta(seconds=expires_in * unit) if expires_in else None
    token, value = create_named_token(principal, find_by_id_or_name(user), name, lifetime=lifetime)
    return {"token": value, "id": str(token.uuid)}


@reads(user_id=text("The owner's id or name. The default is the caller.", also=["user"]))
def api_token_list(principal: Principal, user_id: str | None) -> list[Json]:
    """List a user's named tokens, without their values."""
    user = find_by_id_or_name(user_id) if user_id else own_account(principal)
    return [
        {
            "id": str(token.uuid),
            "name": token.name,
            "user_id": str(user.uuid),
            "created_at": timestamp(token.created_at),
            "last_access": timestamp(token.last_used_at),
            "expires_at": timestamp(token.expires_at),
        }
        for token in named_tokens(principal, user)
    ]


@writes(token=text("The token.", default=""), jti=text("Its id, in place of the token.", default=""))
def api_token_revoke(principal: Principal, token: str, jti: str) -> None:
    """Revoke one's own token, or as a superuser anyone's. One that does not exist counts as revoked."""
    require_signed_in(principal)
    if not token and not jti:
        raise InvalidFields({"token": [MISSING]})
    if found := find_token(token_id=jti, value=token):
        revoke_token(principal, found)
