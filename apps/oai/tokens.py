"""Resumption tokens. One holds all that its list needs, so it never expires and any server process can go on."""

from dataclasses import astuple, dataclass

from django.core.signing import BadSignature, Signer

from apps.oai.arguments import TOKEN, Arguments, Code, ProtocolError

SALT = "oai resumption 1"  # change it with the fields of Position


@dataclass(frozen=True)
class Position:
    arguments: Arguments  # of the list's first request
    size: int
    last: int = 0  # the number of the list's last record
    after: int | None = None  # the number of what was given last
    cursor: int = 0

    @property
    def token(self) -> str:
        return Signer(salt=SALT).sign_object(astuple(self))


def resume(arguments: Arguments) -> Position:
    try:
        position = Position(*Signer(salt=SALT).unsign_object(arguments[TOKEN]))
    except BadSignature:
        raise ProtocolError(Code.BAD_TOKEN, "This repository did not issue that token. Begin the list again.") from None
    if position.arguments["verb"] != arguments["verb"]:
        raise ProtocolError(Code.BAD_TOKEN, f"That token belongs to {position.arguments['verb']}.")
    return position
