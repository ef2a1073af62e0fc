"""Reads an object as a file, straight off the connection. django-storages' own file fetches all of it first."""

import io
import os
from collections.abc import Callable
from functools import cached_property
from typing import Any

from botocore.exceptions import BotoCoreError, ClientError

from apps.files.s3.errors import reporting_s3


class ObjectReader(io.RawIOBase):
    """Asks S3 for nothing until it is read. Each seek to another place costs a request."""

    def __init__(self, get: Callable[..., Any], measure: Callable[[], int]) -> None:
        self._get, self._measure = get, measure
        self._position = 0
        self._body: Any = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (self._size if whence == os.SEEK_END else self._position if whence == os.SEEK_CUR else 0)
        if position < 0:
            raise OSError("A seek went before the start of the file.")
        if position != self._position:
            self._hang_up()
            self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        with reporting_s3():
            piece = self._read(len(buffer))
        buffer[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)

    def close(self) -> None:
        self._hang_up()
        super().close()

    @cached_property
    def _size(self) -> int:
        return self._measure()

    def _read(self, most: int) -> bytes:
        if self._body is not None:
            try:
                return bytes(self._body.read(most))
            except BotoCoreError:  # S3 drops a connection that a slow reader has left idle
                self._hang_up()
        try:
            self._body = self._get(**({"Range": f"bytes={self._position}-"} if self._position else {}))["Body"]
        except ClientError as error:
            if error.response["Error"]["Code"] == "InvalidRange":  # at or past the end
                return b""
            raise
        return bytes(self._body.read(most))

    def _hang_up(self) -> None:
        if self._body is not None:
            self._body.close()
            self._body = None
