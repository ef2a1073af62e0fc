import os
import subprocess
import sys
from pathlib import Path

from tests.support.ckan import Ckan

APART = Path(sys.prefix) / "apart"  # where ./run installs requirements-apart.txt


def test_datagouv_client_publishes_and_pages_through_an_organizations_datasets(live, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(APART), "URL": live.url, "TOKEN": live.token}
    script = Path(__file__).with_name("datagouv_session.py")

    ran = subprocess.run(
        [sys.executable, script], env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300
    )

    assert ran.returncode == 0, ran.stderr
    package = Ckan(live.guest).package_show(id=ran.stdout.strip())
    assert (package["organization"]["title"], package["extras"]) == ("Harbour office", [{"key": "unit", "value": "m"}])
    assert [resource["name"] for resource in package["resources"]] == ["Corrected readings"]
