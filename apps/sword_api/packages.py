"""Reads a deposit whose body is the file itself. It goes to disk as it arrives."""

import re
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.message import Message
from functools import partial

from rest_framework.request import Request

from apps.core.errors import Invalid, TooLarge, quoted
from apps.core.site_settings import MAX_UPLOAD_BYTES
from apps.files.staging import StagedFile, require_room_for_body
from apps.files.storage import PIECE_BYTES
from apps.native_api.protocol.bodies import declared_length
from apps.sword_api.errors import ChecksumMismatch, WrongContent
from apps.sword_api.names import BINARY, SIMPLE_ZIP


@dataclass(frozen=True)
class Package:
    file: StagedFile
    is_zip: bool


@contextmanager
def read_package(request: Request) -> Iterator[Package]:
    """Whatever the block has not stored is removed when it ends."""
    packaging, name = request.headers.get("Packaging", BINARY), _file_name(request)
    if packaging not in (SIMPLE_ZIP, BINARY):
        raise WrongContent(f"The Packaging {quoted(packaging)} is not supported. Use {SIMPLE_ZIP} or {BINARY}.")
    if request.content_type.lower().startswith("multipart/"):
        raise WrongContent("Send the file itself as the body, as `curl --data-binary @data.zip` does.")
    if declared_length(request) > MAX_UPLOAD_BYTES():
        raise TooLarge(f"A file may be at most {MAX_UPLOAD_BYTES():,} bytes ({MAX_UPLOAD_BYTES.name}).")
    require_room_for_body(declared_length(request))
    if packaging == SIMPLE_ZIP and not name.lower().endswith(".zip"):
        name += ".zip"
    with StagedFile.of(name, iter(partial(request.read, PIECE_BYTES), b"")) as staged:
        _check_digest(request.headers.get("Content-MD5", ""), staged.md5)
        yield Package(staged, packaging == SIMPLE_ZIP)


def _file_name(request: Request) -> str:
    """Without the client's own folders. Clients leave out the word `attachment`."""
    value = request.headers.get("Content-Disposition", "")
    with suppress(UnicodeError):  # headers arrive as Latin-1, and curl sends UTF-8
        value = value.encode("latin-1").decode()
    headers = Message()
    headers["Content-Disposition"] = f"attachment; {value}"
    with suppress(ValueError, TypeError):  # raised for some malformed RFC 2231 parameters
        if name := re.split(r"[/\\]", headers.get_filename(""))[-1]:
            return name
    raise Invalid("Name the file in a header such as Content-Disposition: filename=data.zip.")


def _check_digest(claimed: str, md5: str) -> None:
    """SWORD writes the digest in hex, and HTTP in Base64."""
    if claimed and claimed.lower() != md5 and claimed != b64encode(bytes.fromhex(md5)).decode():
        raise ChecksumMismatch(f"The body's MD5 is {md5}, and Content-MD5 says {quoted(claimed)}. Nothing was added.")
