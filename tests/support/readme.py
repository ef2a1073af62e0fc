import re
import subprocess
import sys

from tests.support.servers import REPOSITORY


def run_the_readmes_deposit(site):
    """Runs its commands as they are written, and checks what they print."""
    readme = (REPOSITORY / "README.md").read_text()
    script = re.search(r"## Deposit a dataset.*?```sh\n(.*?)```", readme, re.DOTALL)[1]
    script = script.replace("http://127.0.0.1:8080", site.url).replace("./run", f"{sys.executable} -m dataverse_py")

    ran = subprocess.run(["sh", "-ec", script], env=site.environment, cwd=REPOSITORY, capture_output=True, text=True)

    assert ran.returncode == 0, ran.stderr
    assert "<titl>Tide gauge readings</titl>" in ran.stdout
    assert '"filename":"tides.csv"' in ran.stdout
