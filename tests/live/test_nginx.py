"""deploy/nginx.conf as it stands, but for its ports and paths, in front of one server of its two."""

import hashlib
import os
import random
import shutil
import socket
import ssl
import subprocess
from urllib.parse import urlsplit

import httpx
import pytest

from tests.live.wire import MULTIPART, multipart, staged_files
from tests.support.api import Api, data
from tests.support.servers import REPOSITORY, free_port, installation, wait_until

NGINX = shutil.which("nginx", path=f"{os.defpath}:/usr/sbin:{os.environ['PATH']}")
CERTIFY = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"

pytestmark = pytest.mark.skipif(not NGINX, reason="Install nginx.")


def configure(folder, replacements):
    example = (REPOSITORY / "deploy/nginx.conf").read_text()
    for old, new in replacements.items():
        assert old in example
        example = example.replace(old, new)
    paths = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    alone = f"daemon off; master_process off; pid {folder}/pid; error_log stderr;"
    (folder / "nginx.conf").write_text(f"{alone} events {{}} http {{ access_log off; {paths}\n{example} }}")


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    url = f"https://127.0.0.1:{port}"
    subprocess.run([*CERTIFY.split(), "-keyout", "key", "-out", "pem"], cwd=folder, check=True, capture_output=True)
    environment = {"DATAVERSE_SITE_URL": url, "DATAVERSE_TRUSTED_PROXIES": "127.0.0.1", "DATAVERSE_ACCESS_LOG": "on"}
    with installation(folder, **environment) as site, socket.socket() as stopped_server:
        stopped_server.bind(("127.0.0.1", 0))
        site.start("--workers", "1")
        replacements = {
            "server 127.0.0.1:8080;": f"server 127.0.0.1:{stopped_server.getsockname()[1]};",
            "server 127.0.0.1:8081;": f"server {urlsplit(site.url).netloc};",
            "listen 443 ": f"listen 127.0.0.1:{port} ",
            "listen 80;": f"listen 127.0.0.1:{free_port()};",
            "/etc/ssl/certs/data.example.org.": f"{folder}/",
            "/etc/ssl/private/data.example.org.": f"{folder}/",
            "/var/log/nginx": str(folder),
        }
        configure(folder, replacements)
        nginx = subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"])
        try:
            wait_until(lambda: nginx.poll() or listens(port), "nginx to start")
            transport = httpx.HTTPTransport(verify=ssl.create_default_context(cafile=folder / "pem"))
            site.proxied = Api(url, site.token, transport=transport)
            yield site
        finally:
            nginx.kill()
            nginx.wait()


def test_a_large_file_streams_up_and_down(site):
    dataset, content = site.admin.create_dataset(), random.Random(0).randbytes(48 * 2**20)
    body = multipart(content)

    def pieces():
        yield body[: 2**22]
        wait_until(lambda: staged_files(site), "the upload to reach the server before it has all been sent")
        yield body[2**22 :]

    added = site.proxied.post(f"datasets/{dataset}/add", content=pieces(), headers={"Content-Type": MULTIPART})

    file = data(added)["files"][0]["dataFile"]
    download = f"access/datafile/{file['id']}"
    assert (
        hashlib.md5(site.proxied.get(download).content).hexdigest() == file["md5"] == hashlib.md5(content).hexdigest()
    )
    assert site.proxied.get(download, headers={"Range": "bytes=-9"}).content == content[-9:]


def test_a_caller_cannot_choose_an_address_or_sign_on_through_the_proxy(site):
    data(
        site.admin.post("admin/authenticationProviders", json={"id": "shib", "factoryAlias": "shib", "enabled": True}),
        201,
    )
    forged = {"X-Forwarded-For": "192.0.2.7", "Shib-Identity-Provider": "https://idp.example.org", "eppn": "someone"}
    forged |= {"givenName": "Some", "sn": "One", "mail": "someone@example.org"}
    data(site.guest.get("users/:me", headers=forged))  # as the proxy itself would be believed

    assert site.proxied.using(None).get("users/:me", headers=forged).is_client_error
    assert " 127.0.0.1 - GET /api/users/:me 4" in site.log.splitlines()[-1]


def test_what_describes_one_server_is_not_passed_on(site):
    asked = [site.proxied.get(f"{site.proxied.url}/{path}").status_code for path in ("readyz", "metrics", "healthz")]
    assert asked == [404, 404, 200]
