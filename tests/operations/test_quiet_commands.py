"""Cron mails whatever a command prints, an empty line too."""


def test_a_quiet_backup_check_and_audit_print_nothing(fresh, tmp_path):
    fresh.run("setup").check_returncode()
    folder = tmp_path / "backup"
    for arguments in (["backup", folder], ["restore", folder, "--check"], ["verify"]):
        ran = fresh.run(*arguments, "--verbosity", "0")
        assert (ran.returncode, ran.stdout, ran.stderr) == (0, "", ""), arguments
