from collections import Counter
from typing import Any

from django.core.management.base import CommandError

from apps.operations.keeping.audit import ORPHANED, Audit
from apps.operations.keeping.commands import KeepingCommand
from apps.operations.keeping.progress import Bars

ONLY_ORPHANS, DAMAGE = 3, 4


class Command(KeepingCommand):
    help = "Check every stored file against its checksums. Exits with 4 for damage, and 3 for orphans alone."

    def handle(self, *args: Any, **options: Any) -> None:
        faults: Counter[str] = Counter()
        with Bars() as bars:
            audit = Audit(bars)
            for finding in audit.findings():
                faults[finding.fault.partition(" ")[0]] += 1
                self.stdout.write(str(finding))
        summary = f"Checked {audit.checked:,} files"
        if faults:
            counts = ", ".join(f"{count:,} {fault}" for fault, count in sorted(faults.items()))
            raise CommandError(f"{summary}: {counts}.", returncode=DAMAGE if set(faults) - {ORPHANED} else ONLY_ORPHANS)
        if options["verbosity"]:
            passed = f" Passed over {audit.in_flight:,} being added or cleared." if audit.in_flight else ""
            self.stdout.write(f"{summary}: all are whole.{passed}")
