"""The home folder, which holds all that an installation keeps on its own disk."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def home_folder() -> Path:
    return Path(os.environ.get("DATAVERSE_HOME") or "dataverse-data").expanduser().resolve()


def create_home(home: Path) -> None:
    """Only the server's own user can read it: it holds unpublished data and the secret key."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in ("files", "tmp"):
        (home / name).mkdir(mode=0o700, exist_ok=True)
    if not (home / "secret_key").exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):  # another process was first, and its key stands
                os.link(draft.name, home / "secret_key")


def secret_key(home: Path) -> str:
    path = home / "secret_key"
    return path.read_text().strip() if path.is_file() else ""
