import re
from pathlib import Path
from typing import Any

from tests.exporters.samples import full_record, output

MANUAL = Path(__file__).parents[2] / "docs" / "exporters.md"


def test_the_example_exporter_runs() -> None:
    (source,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    module: dict[str, Any] = {}
    exec(source, module)
    assert output(module["MANIFEST"], full_record()) == b"# Harbour tides\n" + b"0" * 32 + b"  raw/2022/gauge-1.csv\n"
