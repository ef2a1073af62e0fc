"""Encrypts secrets that must be shown or used again, so that a database dump alone does not reveal them."""

import base64
import hashlib

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.utils.crypto import salted_hmac


def seal(secret: str) -> str:
    return _cipher().encrypt(secret.encode()).decode()


def unseal(sealed: str) -> str | None:
    """None when the secret was sealed under another secret key."""
    try:
        return _cipher().decrypt(sealed).decode()
    except InvalidToken:
        return None


def digest(token: str) -> str:
    """The key under which a token is looked up. Tokens are random, so a fast, unsalted hash is enough."""
    return hashlib.sha256(token.strip().lower().encode()).hexdigest()


def _cipher() -> Fernet:
    key = salted_hmac("sealing", "", secret=settings.SECRET_KEY, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))
