"""Cron mails whatever a command prints, an empty line too."""

import subprocess
import sys

from tests.support.servers import REPOSITORY


def test_a_quiet_backup_check_and_audit_print_nothing(fresh, tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "dataverse_py", *arguments, "--verbosity", "0"]
        return subprocess.run(command, env=fresh.environment, cwd=REPOSITORY, capture_output=True, check=True)

    run("setup")
    folder = tmp_path / "backup"
    for arguments in (["backup", folder], ["restore", folder, "--check"], ["verify"]):
        ran = run(*arguments)
        assert (ran.stdout, ran.stderr) == (b"", b""), arguments
