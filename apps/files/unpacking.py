"""Reads an uploaded zip. All that can be judged from its table of contents is, before anything is unpacked."""

import errno
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from apps.core import limits
from apps.core.errors import Invalid, TooLarge, quoted
from apps.core.site_settings import ZIP_UPLOAD_FILES
from apps.files.naming import clean_directory, clean_label
from apps.files.staging import StagedFile
from apps.files.storage import PIECE_BYTES

KEEP_IT = "Pass unzip=false to store it as it is."
ENCRYPTED, UTF8_NAME = 0x1, 0x800
# Python's readers of the other methods expand a block whole, in memory, whatever size was declared.
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
DIRECTORY_BYTES_PER_MEMBER = 2048


@dataclass(frozen=True)
class Member:
    directory: str
    label: str
    archive: zipfile.ZipFile
    info: zipfile.ZipInfo

    def stage(self) -> StagedFile:
        with _readable(), self.archive.open(self.info) as content:
            return StagedFile.of(self.label, iter(partial(content.read, PIECE_BYTES), b""))


def zip_members(staged: StagedFile) -> list[Member]:
    """The files in it, without what macOS and Windows add unasked."""
    most = ZIP_UPLOAD_FILES()
    with _readable():
        # ZipFile reads the whole table of contents into memory, so its size is looked at first.
        end = zipfile._EndRecData(staged.file)  # type: ignore[attr-defined]
        if end and end[zipfile._ECD_SIZE] > max(most, 1000) * DIRECTORY_BYTES_PER_MEMBER:  # type: ignore[attr-defined]
            raise _too_many(most)
        archive = zipfile.ZipFile(staged)
        # One wrong length in the table hides all later members from ZipFile. Old writers let the count overflow.
        if (end[zipfile._ECD_ENTRIES_TOTAL] - len(archive.infolist())) % 2**16:  # type: ignore[attr-defined]
            raise zipfile.BadZipFile("Its table of contents does not list all of its files")
    named = [(info, _name(info)) for info in archive.infolist()]
    wanted = [(info, name) for info, name in named if not name.endswith("/") and not _is_litter(name)]
    if len(wanted) > most:
        raise _too_many(most)
    _check_expansion(sum(info.file_size for info, _ in wanted), staged.size)
    return [_member(archive, info, name) for info, name in wanted]


def _member(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> Member:
    directory, _, label = name.rpartition("/")
    try:
        if info.flag_bits & ENCRYPTED or info.compress_type not in METHODS:
            raise Invalid("It is encrypted, or compressed by another method than deflate.")
        return Member(clean_directory(directory), clean_label(label), archive, info)
    except Invalid as error:
        raise Invalid(f"The zip's member {quoted(name)} cannot be unpacked:", *error.problems, KEEP_IT) from None


def _name(info: zipfile.ZipInfo) -> str:
    name = info.filename
    if not info.flag_bits & UTF8_NAME:  # macOS and Linux tools write UTF-8 without saying so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


def _is_litter(name: str) -> bool:
    label = name.rpartition("/")[2]
    return name.startswith("__MACOSX/") or label.startswith("._") or label in (".DS_Store", "Thumbs.db")


def _too_many(most: int) -> Invalid:
    # dvuploader stops retrying when a 400 starts with these words.
    return Invalid(f"The number of files in the zip archive is over the limit ({most:,}). {KEEP_IT}")


def _check_expansion(expanded: int, packed: int) -> None:
    most = min(limits.ZIP_EXPANDED_BYTES, max(limits.ZIP_RATIO_FROM_BYTES, packed * limits.ZIP_RATIO))
    if expanded > most:
        raise TooLarge(f"The zip would expand to {expanded:,} bytes, and one of its size may reach {most:,}. {KEEP_IT}")


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        struct.error,
        EOFError,
        NotImplementedError,
        OverflowError,
        ValueError,
    ) as error:
        raise Invalid(f"The zip is damaged: {error}. {KEEP_IT}") from None
    except OSError as error:
        if error.errno != errno.EINVAL:  # a seek to an offset before the start
            raise
        raise Invalid(f"The zip is damaged: an offset lies outside it. {KEEP_IT}") from None
