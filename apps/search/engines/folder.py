"""The embedded index's folder: opens its last commit, but only once its files have been verified."""

import errno
import logging
import os
import re
import shutil
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

import tantivy

from apps.core.errors import Unavailable
from apps.search.engines.counts import CountCache
from apps.search.engines.integrity import DamagedIndex, FileVerifier, segment_files

logger = logging.getLogger(__name__)

RECHECK_SECONDS = 0.01  # so that the several searches of one request look at the files once
# These say nothing of the index, and must not cost a rebuild.
PASSING_ERRORS = {errno.EMFILE, errno.ENFILE, errno.ENOMEM, errno.EAGAIN, errno.ENOSPC, errno.EDQUOT}
OS_ERROR = re.compile(r"(?:os error |Os \{ code: )(\d+)")  # as Rust writes one


@dataclass(frozen=True)
class Snapshot:
    """The index as one commit left it."""

    index: tantivy.Index
    counts: CountCache = field(default_factory=CountCache)


class IndexFolder:
    def __init__(self, path: Path, schema: tantivy.Schema) -> None:
        self._path, self._schema, self._meta = path, schema, path / "meta.json"
        self._lock, self._verifier = threading.Lock(), FileVerifier(path)
        self._snapshot: Snapshot | None = None
        self._loaded: tuple[int, bytes] | None = None  # by which process, and the content of meta.json
        self._files: list[str] = []
        self._checked_at = 0.0
        self._damage = ""

    def open(self, *, recheck: bool = False) -> Snapshot | None:
        """Returns the last commit, or None if the index is lost or damaged.

        With `recheck`, it looks for changes to the files even if it has just done so.
        """
        with self._lock:
            if recheck:
                self._checked_at = 0.0
            commit = None
            while True:
                try:
                    return self._load(commit := self._meta.read_bytes())
                except BaseException as error:
                    if not (isinstance(error, DamagedIndex | OSError) or is_tantivy_error(error)):
                        raise
                    _raise_if_passing(error)
                    if commit == self._read_commit():  # or a writer has merged the files away meanwhile
                        self._note_damage(error)
                        return None
                    commit = None

    def verify(self) -> bool:
        """Reads every file again, and returns whether the index is intact."""
        with self._lock:
            self._verifier.forget()
            self._loaded = None
        if self.open():
            return True
        with self._lock:
            self._verifier.alert_other_processes()
        return False

    def replace_with_empty(self) -> None:
        """A damaged index is kept beside the new one, in place of any earlier, unless the disk lacks room for both."""
        if self.open(recheck=True) is None and self._path.is_dir() and _has_room_for_copy(self._path):
            aside = self._path.with_name(f"{self._path.name}.damaged")
            shutil.rmtree(aside, ignore_errors=True)
            self._path.rename(aside)
        shutil.rmtree(self._path, ignore_errors=True)
        self._path.mkdir(mode=0o700, exist_ok=True)
        tantivy.Index(self._schema, str(self._path))

    def _load(self, commit: bytes) -> Snapshot | None:
        # Tantivy's own reloading polls, and so would lag behind.
        if self._loaded != (os.getpid(), commit):
            self._files = segment_files(commit)
            self._verifier.verify(self._files)
            index = tantivy.Index.open(str(self._path))  # anew, because the folder may be another one by now
            if index.schema != self._schema:
                raise DamagedIndex("It has other fields.")
            index.config_reader("manual")
            self._snapshot, self._loaded, self._damage = Snapshot(index), (os.getpid(), commit), ""
            self._checked_at = time.monotonic()
        elif time.monotonic() - self._checked_at > RECHECK_SECONDS:
            self._verifier.verify(self._files)  # the files are mapped, so a change to one shows at once
            self._checked_at = time.monotonic()
        return self._snapshot

    def _read_commit(self) -> bytes | None:
        try:
            return self._meta.read_bytes()
        except OSError:
            return None

    def _note_damage(self, error: BaseException) -> None:
        if str(error) != self._damage and not isinstance(error, FileNotFoundError):
            logger.warning("The search index is damaged, and will be rebuilt: %s", error)
        self._snapshot, self._loaded, self._damage = None, None, str(error)


def is_tantivy_error(error: BaseException) -> bool:
    """ValueError is its word for any failure, a full disk included. The class of Rust's panics cannot be imported."""
    return isinstance(error, ValueError) or type(error).__name__ == "PanicException"


def _raise_if_passing(error: BaseException) -> None:
    quoted = OS_ERROR.search(str(error))
    number = error.errno if isinstance(error, OSError) else quoted and int(quoted[1])
    if number and number in PASSING_ERRORS:
        raise Unavailable(f"The search index cannot be opened: {os.strerror(number)}. Try again shortly.") from None


def _has_room_for_copy(folder: Path) -> bool:
    return shutil.disk_usage(folder).free > 3 * sum(path.lstat().st_size for path in folder.iterdir())
