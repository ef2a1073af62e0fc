"""What a restore refuses, what a failed one leaves, and a restore by a later release."""

import hashlib
import json
import shutil

import pytest
from django.core.management import CommandError, call_command

from dataverse_py.home import create_home
from tests.keeping.steps import fail, stored_in, succeed, table_count
from tests.support.api import data
from tests.support.files import contents
from tests.support.servers import REPOSITORY, installation

LATER_MIGRATION = """
from django.db import migrations, models

def convert(apps, editor):
    {conversion}

class Migration(migrations.Migration):
    dependencies = [("core", "{last}")]
    operations = [
        migrations.AddField("setting", "note", models.TextField(null=True)),
        migrations.RunPython(convert),
    ]
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("original")) as site:
        site.dataset = site.start("--workers", "1").admin.create_dataset()
        site.admin.add_file(site.dataset, content=b"deposit")
        site.admin.set_setting(":Motto", "before")
        site.stop()
        succeed(site, "backup", site.home.parent / "backup")
        yield site


@pytest.fixture
def backup(original, tmp_path):
    return shutil.copytree(original.home.parent / "backup", tmp_path / "backup")


def part(backup, name):
    return next((backup / "snapshots").iterdir()) / name


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def rewrite_manifest(backup, change):
    """As another release would have written it."""
    path, sums = part(backup, "manifest.json"), part(backup, "SHA256SUMS")
    before, manifest = hashlib.sha256(path.read_bytes()).hexdigest(), json.loads(path.read_text())
    change(manifest)
    path.write_text(json.dumps(manifest))
    sums.write_text(sums.read_text().replace(before, hashlib.sha256(path.read_bytes()).hexdigest()))


def become_later_release(site, folder, conversion):
    migrations = shutil.copytree(REPOSITORY / "apps/core/migrations", folder / "later_migrations")
    last = max(path.stem for path in migrations.glob("0*.py"))
    (migrations / "9999_later.py").write_text(LATER_MIGRATION.format(conversion=conversion, last=last))
    settings = "from dataverse_py.settings import *\nMIGRATION_MODULES = {'core': 'later_migrations'}\n"
    (folder / "later_settings.py").write_text(settings)
    site.environment |= {"DJANGO_SETTINGS_MODULE": "later_settings", "PYTHONPATH": f"{folder}:{REPOSITORY}"}


HARM = {
    "changed: ": lambda backup: stored_in(backup)[b"deposit"].write_bytes(b"depozit"),
    "missing: ": lambda backup: stored_in(backup)[b"deposit"].unlink(),
    "added: tables/tree_node": lambda backup: cut_short(part(backup, "tables/tree_node.jsonl.gz")),
    "added: files.jsonl.gz": lambda backup: part(backup, "files.jsonl.gz").unlink(),
    "added: secret_key": lambda backup: cut_short(part(backup, "secret_key")),
    "added: manifest.json": lambda backup: part(backup, "manifest.json").unlink(),
    "changed or added: ": lambda backup: cut_short(part(backup, "SHA256SUMS")),
    "missing: SHA256SUMS": lambda backup: part(backup, "SHA256SUMS").unlink(),
    "no finished backup": lambda backup: part(backup, "").rename(f"{part(backup, '')}.partial"),
    "not a backup folder": shutil.rmtree,
    "format 2, of a later release": lambda backup: rewrite_manifest(backup, lambda one: one.update(format=2)),
    "core.0999_x is of a later": lambda backup: rewrite_manifest(
        backup, lambda one: one["migrations"].append("core.0999_x")
    ),
    "not those of its migrations": lambda backup: rewrite_manifest(backup, lambda one: one["tables"].popitem()),
}


@pytest.mark.parametrize("message", HARM)
def test_a_backup_that_is_not_whole_is_refused_with_the_cause(backup, message):
    HARM[message](backup)

    with pytest.raises(CommandError, match=message):
        call_command("restore", backup, "--check")


def test_nothing_is_written_from_a_damaged_backup_or_under_another_key(backup, fresh):
    HARM["changed: "](backup)
    assert "The backup is damaged" in fail(fresh, "restore", backup)

    fresh.environment["DATAVERSE_SECRET_KEY"] = "another key"
    assert "is not the backup's key" in fail(fresh, "restore", backup)
    assert (table_count(fresh), stored_in(fresh.home)) == (0, {})


def test_an_installation_is_never_restored_over(original, backup):
    assert "The database is not empty" in fail(original, "restore", backup, "--reuse-storage")


def test_files_that_outlived_the_database_are_reused_only_on_request(original, backup, fresh):
    create_home(fresh.home)
    shutil.copytree(original.home / "files", fresh.home / "files", dirs_exist_ok=True)
    cut_short(stored_in(fresh.home)[b"deposit"])
    (fresh.home / "files/newer").write_bytes(b"newer")
    assert "The storage is not empty" in fail(fresh, "restore", backup)

    succeed(fresh, "restore", backup, "--reuse-storage")

    assert set(stored_in(fresh.home)) == {b"deposit", b"newer"}


def test_a_restore_that_fails_at_its_last_step_leaves_nothing(backup, fresh, tmp_path):
    create_home(fresh.home)
    key = (fresh.home / "secret_key").read_text()
    become_later_release(fresh, tmp_path, "raise OSError(28, 'No space left on device')")

    assert "No space left" in fail(fresh, "restore", backup)

    assert (table_count(fresh), stored_in(fresh.home), (fresh.home / "secret_key").read_text()) == (0, {}, key)


def test_a_killed_restore_can_be_run_again_and_a_later_release_migrates_what_it_loads(
    original, backup, fresh, tmp_path
):
    convert = "apps.get_model('core.Setting').objects.filter(value='before').update(value='after')"
    become_later_release(fresh, tmp_path, f"import os; os.getenv('KILL') and os.kill(os.getpid(), 9); {convert}")
    fresh.environment["KILL"] = "yes"
    fail(fresh, "restore", backup, status=-9)
    assert table_count(fresh) == 0

    del fresh.environment["KILL"]
    succeed(fresh, "restore", backup)

    admin = fresh.start("--workers", "1").admin
    assert data(admin.get("admin/settings"))[":Motto"] == "after"
    assert (contents(admin, original.dataset), fresh.token) == ({"notes.txt": b"deposit"}, original.token)
