"""Installs a wheel or a URL into a clean environment outside the checkout, and does the main job against it."""

import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.api import Api, data
from tests.support.bodies import REQUIRED, values_of
from tests.support.servers import wait_until

# Nothing of the checkout or of its settings may reach the installed copy.
ENVIRONMENT = {
    name: value for name, value in os.environ.items() if not name.startswith(("DATAVERSE_", "DJANGO_", "PYTHONPATH"))
}


def do_the_main_job(admin):
    guest, content = admin.using(None), b"pier,level\nA,1.5\n"
    dataset = admin.create_dataset(admin.create_dataverse())
    admin.add_file(dataset, "levels.csv", content)
    admin.publish(dataset)

    by_doi = {"persistentId": admin.pid(dataset)}
    version = data(guest.get("datasets/:persistentId", params=by_doi))["latestVersion"]
    assert values_of(version) == REQUIRED
    assert guest.get(f"access/datafile/{version['files'][0]['dataFile']['id']}").content == content
    for exporter in ("ddi", "oai_ddi", "dcterms", "oai_dc", "dataverse_json", "Datacite", "OAI_ORE", "dcat"):
        assert REQUIRED["title"] in guest.get("datasets/export", params=by_doi | {"exporter": exporter}).text, exporter


def fetch_what_is_packaged(guest):
    assert len(data(guest.get("dataverses/demo/contents"))) == 4
    script = re.search(r'<script src="(.+?)"', guest.get("docs").text)[1]
    guest.get(guest.url + script).raise_for_status()


def check(requirement, folder):
    programs, elsewhere, log = folder / "venv" / "bin", folder / "elsewhere", folder / "server.log"
    elsewhere.mkdir()
    place = {"cwd": elsewhere, "env": ENVIRONMENT}
    venv.create(folder / "venv", with_pip=True)
    subprocess.run([programs / "pip", "install", "--quiet", requirement], check=True, **place)
    with log.open("w") as output:
        serve = [programs / "dataverse-py", "serve", "--port", "0", "--demo"]
        server = subprocess.Popen(serve, stdout=output, stderr=output, **place)
    try:
        wait_until(lambda: server.poll() is not None or "Serving at" in log.read_text(), "the server to start")
        token = subprocess.check_output([programs / "dataverse-py", "token", "dataverseAdmin"], text=True, **place)
        admin = Api(re.search(r"Serving at (\S+)", log.read_text())[1], token.strip())
        do_the_main_job(admin)
        fetch_what_is_packaged(admin.using(None))
    except BaseException:
        print(log.read_text(), file=sys.stderr)
        raise
    finally:
        server.terminate()
        server.wait(60)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(sys.argv[1], Path(temporary))
    print(f"{sys.argv[1]} does the main job.")
