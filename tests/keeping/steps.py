"""Commands on an installation, and looks at what they left."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import psycopg2

from tests.support.servers import REPOSITORY, installation, wait_until


def succeed(site, *arguments):
    ran = site.run(*arguments)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


def fail(site, *arguments, status=1):
    ran = site.run(*arguments)
    assert (ran.returncode, "Traceback" in ran.stderr) == (status, False), ran.stdout + ran.stderr
    return ran.stderr


def site_in(folder, **environment):
    folder.mkdir()
    return installation(folder, **environment)


def stored_in(folder):
    """The paths in a home folder's or a backup's `files`, by their content."""
    return {path.read_bytes(): path for path in (folder / "files").rglob("*") if path.is_file()}


def run_sql(site, query):
    url = site.environment["DATABASE_URL"]
    with closing(psycopg2.connect(url) if url else sqlite3.connect(site.home / "db.sqlite3")) as database, database:
        cursor = database.cursor()
        cursor.execute(query)
        return cursor.fetchall()


def table_count(site):
    tables = "pg_tables WHERE schemaname = 'public'" if site.environment["DATABASE_URL"] else "sqlite_master"
    return run_sql(site, f"SELECT count(*) FROM {tables}")[0][0]


@contextmanager
def paused_backup(site, folder, content):
    """A backup that has its snapshot, and waits in the block before it copies the file with this content."""
    pipe = folder / stored_in(site.home)[content].relative_to(site.home)
    pipe.parent.mkdir(exist_ok=True)
    os.mkfifo(pipe)  # which it reads, as an earlier copy of the file

    def reader_has_come():
        assert process.poll() is None
        try:
            return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            return None

    command = [sys.executable, "-m", "dataverse_py", "backup", folder]
    with subprocess.Popen(command, env=site.environment, cwd=REPOSITORY) as process:
        descriptor = wait_until(reader_has_come, "the backup to reach the file")
        try:
            yield process
        finally:
            pipe.unlink()
            os.close(descriptor)
