"""Logos and other small public pictures. Each has a random name, under which its bytes never change."""

import io
import re
import uuid

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from PIL import Image

from apps.core.errors import Invalid, NotFound, TooLarge

PICTURE_BYTES = 2 * 2**20
PICTURE_PIXELS = 25_000_000
# Raster formats only: a browser would run the scripts in an SVG.
FORMATS = ("png", "jpeg", "gif", "webp")
NAME = re.compile(rf"[0-9a-f]{{32}}\.({'|'.join(FORMATS)})")


def replace_picture(old: str, content: bytes | None) -> str:
    """Gives the new name, or "" without content. Call it last in a transaction: a rollback would leave the bytes."""
    name = ""
    if content is not None:
        name = f"{uuid.uuid4().hex}.{_format_of(content)}"
        default_storage.save(_key(name), ContentFile(content))
    discard_picture(old)
    return name


def discard_picture(name: str) -> None:
    """Once the transaction has committed. A failure only wastes space, so it is logged and no more."""

    def remove() -> None:
        default_storage.delete(_key(name))

    if name:
        transaction.on_commit(remove, robust=True)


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
    return f"pictures/{name}"


def _format_of(content: bytes) -> str:
    """By its content alone. The pixels are never decoded."""
    if len(content) > PICTURE_BYTES:
        raise TooLarge(f"A picture may be at most {PICTURE_BYTES:,} bytes.")
    too_many = TooLarge(f"A picture may have at most {PICTURE_PIXELS:,} pixels.")
    try:
        with Image.open(io.BytesIO(content), formats=FORMATS) as image:
            found, pixels = str(image.format).lower(), image.width * image.height
            image.verify()
    except Image.DecompressionBombError:
        raise too_many from None
    except Exception:  # Pillow's readers raise whatever a damaged file leads them into
        raise Invalid("A picture must be a whole PNG, JPEG, GIF or WebP file.") from None
    if pixels > PICTURE_PIXELS:
        raise too_many
    return "jpeg" if found == "mpo" else found  # which is what Pillow calls some cameras' JPEGs
