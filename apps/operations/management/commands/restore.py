from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.core.errors import Unavailable
from apps.operations.keeping.commands import KeepingCommand
from apps.operations.keeping.folder import BackupFolder
from apps.operations.keeping.progress import Bars
from apps.operations.keeping.restore import Backup
from apps.search.indexing import catch_up_fully
from apps.tree.models import Node


class Command(KeepingCommand):
    help = "Restore a backup into the empty database and storage that the environment names."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, help="the folder that was given to `backup`")
        parser.add_argument("--snapshot", metavar="NAME", help="an earlier backup, instead of the newest")
        parser.add_argument("--check", action="store_true", help="only check that the backup is whole")
        parser.add_argument(
            "--reuse-storage", action="store_true", help="keep the files that have outlived the database"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        folder = BackupFolder(options["folder"].resolve())
        with Bars() as bars, folder.reading():
            backup = Backup(folder, options["snapshot"], bars)
            if options["check"]:
                backup.check_files()
            else:
                backup.restore(reuse_storage=options["reuse_storage"])
                self._index(bars)
        manifest, done = backup.manifest, "Checked" if options["check"] else "Restored"
        rows = sum(table.rows for table in manifest.tables.values())
        if options["verbosity"]:
            self.stdout.write(f"{done} {backup.snapshot.path.name}: {rows:,} rows and {manifest.files:,} files.")
        if manifest.left_out:
            self.stderr.write(f"It lacks these files, which were damaged: {' '.join(manifest.left_out)}")

    def _index(self, bars: Bars) -> None:
        total = Node.objects.exclude(parent=None).count()
        bar = bars.add_task("Indexing", total=total)
        try:
            for left in catch_up_fully():
                bars.update(bar, completed=total - left)
        except Unavailable as error:
            self.stderr.write(f"The server will build the search index, which could not be built now: {error}")
