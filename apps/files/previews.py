"""A glimpse of a file, for whoever may download it. It does not count as a download."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from apps.core import limits
from apps.core.errors import NotFound
from apps.core.pictures import FORMATS
from apps.core.principal import Principal
from apps.core.text import marked_encoding
from apps.files.models import DataFile
from apps.files.repositories import access_download
from apps.files.storage import read_pieces, require_whole

IMAGE_TYPES = {f"image/{name}" for name in FORMATS}
TEXT_TYPE = re.compile(r"text/.*|.*[/+](json|xml|yaml)|.*-syntax|application/(x-(sh|tex|latex)|javascript)")


@dataclass(frozen=True)
class TextPreview:
    text: str
    whole: bool


def has_image_preview(file: DataFile) -> bool:
    return file.content_type in IMAGE_TYPES and 0 < file.size <= limits.PREVIEW_IMAGE_BYTES and not file.is_link


def image_preview(principal: Principal, file_id: int) -> tuple[DataFile, Iterator[bytes]]:
    entry = access_download(principal, file_id).entry
    if not has_image_preview(file := entry.file):
        raise NotFound("This file is not an image that can be shown.")
    require_whole(file.storage_key, file.size, entry.label)
    return file, read_pieces(file.storage_key, 0, file.size)


def text_preview(principal: Principal, file_id: int) -> TextPreview | None:
    """None for a file that is not text."""
    entry = access_download(principal, file_id).entry
    file = entry.file
    if file.is_link or not file.size or not TEXT_TYPE.fullmatch(file.content_type):
        return None
    start = read_start(file.storage_key, file.size, entry.label)
    try:  # a decoder holds back a character that the cut has split
        text = codecs.getincrementaldecoder(marked_encoding(start) or "utf-8")().decode(start)
    except UnicodeError:
        text = start.decode("windows-1252", errors="replace")
    return None if "\0" in text else TextPreview(text, whole=len(start) == file.size)


def read_start(key: str, size: int, name: str) -> bytes:
    require_whole(key, size, name)
    return b"".join(read_pieces(key, 0, min(size, limits.PREVIEW_BYTES)))
