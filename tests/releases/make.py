"""Keeps a home folder and a backup made by this release, with its answers, for every later release to open.

Run `python -m tests.releases.make` once for each release, and commit what it writes. Its passwords, tokens and secret
key are generated for it, and open nothing else.
"""

import json
import os
import re
import shutil
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.keeping.reads import SAME_ADDRESS, answers, furnish, name_of
from tests.keeping.steps import succeed
from tests.support.servers import Installation

# These tell of the program or of today's date, and not of what was stored.
NOT_LASTING = re.compile(r"help_show|/status_show|info/(version|server|exportFormats)|pastDays|swagger|Factories")


def lasts(name, answer):
    """A page's markup is free to change."""
    kind = answer.get("content-type", "")
    return answer["status"] == 200 and not NOT_LASTING.search(name) and not kind.startswith(("text/html", "text/css"))


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return None if member.name.endswith(".lock") or member.name == "home/arriving" else member


def make(target):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        site = Installation(folder, **SAME_ADDRESS)
        reads = furnish(site)
        succeed(site, "backup", folder / "backup")
        with closing(sqlite3.connect(site.home / "db.sqlite3")) as database:
            database.execute("VACUUM")
        shutil.copytree(site.home, folder / "untouched")  # since downloads are counted
        given = {name: answer for name, answer in answers(site, reads).items() if lasts(name, answer)}
        recorded = {"reads": [read for read in reads if name_of(read) in given], "answers": given}
        (folder / "recorded.json").write_text(json.dumps(recorded, indent=1))
        with tarfile.open(target, "x:xz") as archive:
            for source, name in (("untouched", "home"), ("backup", "backup"), ("recorded.json", "recorded.json")):
                archive.add(folder / source, name, filter=anonymous)
    print(f"Wrote {target}: {len(given)} answers, {target.stat().st_size:,} bytes.")


if __name__ == "__main__":
    for variable in [name for name in os.environ if name.startswith(("DATAVERSE_", "AWS_"))]:
        del os.environ[variable]
    archive_path = Path(__file__).with_name(f"{version('dataverse-py')}.tar.xz")
    if archive_path.exists():
        sys.exit(f"{archive_path} exists. A release's archive is never made again.")
    make(archive_path)
