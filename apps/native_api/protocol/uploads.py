"""Reads a multipart upload. Files go to disk as they arrive, and none is held in memory."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO, Any, cast

from django.conf import settings
from django.core.files.uploadhandler import FileUploadHandler
from django.http.multipartparser import MultiPartParser
from django.utils.datastructures import MultiValueDict
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid, TooLarge, quoted
from apps.core.site_settings import MAX_UPLOAD_BYTES
from apps.core.text import decode_text, parse_json
from apps.files.staging import StagedFile, reporting_full_disk, require_room_for_body
from apps.native_api.protocol.bodies import declared_length, read_json

# Django would decode fields leniently, and garble what is not UTF-8. This encoding hands the bytes over intact.
RAW = "latin-1"
SLOW_SECONDS, SLOW_PIECE_BYTES = 0.2, 2**14
TEXT_BYTES_IN_MEMORY = 2**19

Parts = MultiValueDict[str, Any]


@dataclass(frozen=True)
class Upload:
    files: list[StagedFile]
    json_data: Any  # an empty object when the part is absent

    @property
    def file(self) -> StagedFile:
        if len(self.files) != 1:
            raise Invalid(f"Send one part named 'file', with a file name in UTF-8. This request has {len(self.files)}.")
        return self.files[0]


@contextmanager
def read_upload(request: Request) -> Iterator[Upload]:
    """Whatever the block has not stored is removed when it ends."""
    if not is_multipart(request):
        raise Invalid("The body must be multipart/form-data, as `curl -F file=@data.csv` sends it.")
    with read_form(request, large=lambda name: name == "file") as (fields, files):
        # Clients send jsonData as a plain field or as a file.
        part: Any = files.get("jsonData")
        text = decode_text(part.read(), what="jsonData") if part is not None else fields.get("jsonData", "")
        yield Upload(files.getlist("file"), parse_json(text, what="jsonData") if text.strip() else {})


@contextmanager
def read_form(request: Request, *, large: Callable[[str], bool]) -> Iterator[tuple[Parts, Parts]]:
    """A multipart body's texts and its staged files. `large` tells by its name whether a part may be any size."""
    _require_within_limit(declared_length(request))
    require_room_for_body(declared_length(request))
    with ExitStack() as cleanup:
        stager = _Stager(cleanup, large)
        raw, files = _Parser(request.META, cast(Any, _FormInput(request, stager)), [stager], RAW).parse()
        fields: Parts = MultiValueDict()
        for raw_name, values in raw.lists():
            name = decode_text(raw_name.encode(RAW), what="A part's name")
            fields.setlist(name, [decode_text(value.encode(RAW), what=name) for value in values])
        yield fields, files


def read_json_data(request: Request) -> Any:
    """The part `jsonData`, or a body that is JSON itself."""
    if not is_multipart(request):
        return read_json(request)
    with read_upload(request) as upload:
        if upload.files or upload.json_data == {}:
            raise Invalid("Send the changes as a part named 'jsonData', and no file.")
        return upload.json_data


def is_multipart(request: Request) -> bool:
    return request.content_type.lower().startswith("multipart/form-data")


class _Parser(MultiPartParser):
    def sanitize_file_name(self, file_name: str) -> str | None:
        """Drop the client's own folders, and nothing else: Django's would turn 'R&reg.txt' into 'R®.txt'."""
        return re.split(r"[/\\]", file_name.encode(RAW).decode(errors="replace"))[-1] or None


class _FormInput:
    """A multipart body for the parser, which must keep little of it in memory while it waits for a slow client.

    The parser holds several copies of its last piece, so such a client's are small. It also holds every text, so
    once those are long, the rest of the body is awaited on disk.
    """

    def __init__(self, request: Request, stager: "_Stager") -> None:
        self._source: Any = request._request
        self._stager, self._given, self._slow_until, self._is_spooled = stager, 0, 0.0, False

    def read(self, size: int) -> bytes:
        if self._given - self._stager.staged_bytes > TEXT_BYTES_IN_MEMORY and not self._is_spooled:
            self._source, self._is_spooled = self._spooled(size), True
        began = time.monotonic()
        piece: bytes = self._source.read(min(size, SLOW_PIECE_BYTES) if began < self._slow_until else size)
        if (ended := time.monotonic()) - began > SLOW_SECONDS:
            self._slow_until = ended + SLOW_SECONDS
        self._given += len(piece)
        return piece

    def _spooled(self, size: int) -> IO[bytes]:
        with reporting_full_disk():
            spool = self._stager.cleanup.enter_context(TemporaryFile(dir=settings.FILE_UPLOAD_TEMP_DIR))  # noqa: SIM115
            while piece := self._source.read(size):
                _require_within_limit(spool.tell())
                require_room_for_body(self._given)
                spool.write(piece)
            spool.seek(0)
        return spool


def _require_within_limit(body_bytes: int) -> None:
    if body_bytes > MAX_UPLOAD_BYTES() + limits.BODY_BYTES:
        raise TooLarge(f"A file may be at most {MAX_UPLOAD_BYTES():,} bytes ({MAX_UPLOAD_BYTES.name}).")


class _Stager(FileUploadHandler):
    chunk_size = 2**16

    def __init__(self, cleanup: ExitStack, large: Callable[[str], bool]) -> None:
        super().__init__()
        self.cleanup, self.large, self.staged_bytes = cleanup, large, 0

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.staged = StagedFile(self.file_name or "", self.content_type or "")
        self.cleanup.callback(self.staged.close)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        if not self.large(self.field_name) and start + len(raw_data) > limits.BODY_BYTES:
            raise TooLarge(f"The part {quoted(self.field_name)} may be at most {limits.BODY_BYTES:,} bytes.")
        self.staged.append(raw_data)
        self.staged_bytes += len(raw_data)

    def file_complete(self, file_size: int) -> Any:
        self.staged.finish()
        return self.staged
