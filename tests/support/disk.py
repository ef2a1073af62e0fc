"""What the application in this process has on disk, and a small disk that a test can fill."""

import errno
import os
import subprocess
from contextlib import contextmanager

from django.conf import settings

# For a user who may not mount: Python processes are told of a small disk, although their writes do not fail.
PRETENDED_DISK = """
import os, shutil
from contextlib import suppress

def disk_usage(path, real=shutil.disk_usage):
    if not str(path).startswith({folder!r}):
        return real(path)
    used = 0
    for parent, _, names in os.walk({folder!r}):
        for name in names:
            with suppress(FileNotFoundError):
                used += os.stat(os.path.join(parent, name)).st_size
    return real(path)._replace(total={size}, used=used, free=max(0, {size} - used))

shutil.disk_usage = disk_usage
"""


def files_on_disk():
    """Stored files and half-received uploads alike."""
    folders = settings.MEDIA_ROOT, settings.FILE_UPLOAD_TEMP_DIR
    return {path for folder in folders for path in folder.rglob("*") if path.is_file()}


class SmallDisk:
    """`environment` is for the processes that use it."""

    def __init__(self, parent, size):
        self.folder, self.size = parent / "disk", size
        self.filler = self.folder / "filler"
        self.folder.mkdir()
        mounting = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", self.folder]
        self.is_real = subprocess.run(mounting, capture_output=True).returncode == 0
        self.environment = {"SQLITE_TMPDIR": str(self.folder), "TMPDIR": str(self.folder)}
        if not self.is_real:
            (parent / "sitecustomize.py").write_text(PRETENDED_DISK.format(folder=str(self.folder), size=size))
            paths = filter(None, [str(parent), os.environ.get("PYTHONPATH")])
            self.environment["PYTHONPATH"] = os.pathsep.join(paths)

    def fill(self):
        """To the last byte, as another program would."""
        with self.filler.open("ab", buffering=0) as filler:
            if not self.is_real:
                used = sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())
                filler.truncate(filler.tell() + max(0, self.size - used))
                return
            try:
                while True:
                    filler.write(bytes(2**20))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise

    def clear(self):
        self.filler.unlink(missing_ok=True)


@contextmanager
def small_disk(parent, size):
    disk = SmallDisk(parent, size)
    try:
        yield disk
    finally:
        if disk.is_real:
            subprocess.run(["umount", "--lazy", disk.folder], check=True)
