"""Logos and other small public pictures. Each has a name of its own, under which its bytes never change."""

import hashlib
import io
import re
import secrets

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models
from PIL import Image

from apps.core import limits
from apps.core.arrivals import arrive_on_commit, expect
from apps.core.erasing import erase_on_commit
from apps.core.errors import Invalid, NotFound, TooLarge

KEY_PREFIX = "pictures/"
# Raster formats only: a browser would run the scripts in an SVG.
FORMATS = ("png", "jpeg", "gif", "webp")
NAME = re.compile(rf"[0-9a-f]{{32}}\.({'|'.join(FORMATS)})")


class PictureField(models.CharField):
    """The name of a picture, or "". Backups and audits find every picture by this class."""


def replace_picture(old: str, content: bytes | None) -> str:
    """Gives the new name, or "" without content. Call it last in a transaction: a rollback would leave the bytes."""
    name = ""
    if content is not None:
        name = f"{secrets.token_hex(8)}{hashlib.sha256(content).hexdigest()[:16]}.{_format_of(content)}"
        expect(_key(name))
        default_storage.save(_key(name), ContentFile(content))
        arrive_on_commit([_key(name)])
    discard_picture(old)
    return name


def discard_picture(name: str) -> None:
    """Once the transaction has committed."""
    if name:
        erase_on_commit([_key(name)])


def picture_checksum(name: str) -> str:
    """The start of its SHA-256, which is the second half of its name."""
    return name[16:32]


def read_picture(name: str) -> tuple[bytes, str]:
    """Its bytes and its media type."""
    missing = NotFound("Picture was not found.")
    if not (named := NAME.fullmatch(name)):
        raise missing
    try:
        with default_storage.open(_key(name)) as stored:
            return stored.read(), f"image/{named[1]}"
    except FileNotFoundError:
        raise missing from None


def picture_url(name: str) -> str:
    return f"{settings.SITE_URL}/api/pictures/{name}"


def _key(name: str) -> str:
    return KEY_PREFIX + name


def _format_of(content: bytes) -> str:
    """By its content alone. The pixels are never decoded."""
    if len(content) > limits.PICTURE_BYTES:
        raise TooLarge(f"A picture may be at most {limits.PICTURE_BYTES:,} bytes.")
    too_many = TooLarge(f"A picture may have at most {limits.PICTURE_PIXELS:,} pixels.")
    try:
        with Image.open(io.BytesIO(content), formats=FORMATS) as image:
            found, pixels = str(image.format).lower(), image.width * image.height
            image.verify()
    except Image.DecompressionBombError:
        raise too_many from None
    except Exception:  # Pillow's readers raise whatever a damaged file leads them into
        raise Invalid("A picture must be a whole PNG, JPEG, GIF or WebP file.") from None
    if pixels > limits.PICTURE_PIXELS:
        raise too_many
    return "jpeg" if found == "mpo" else found  # which is what Pillow calls some cameras' JPEGs
