"""Cores on the Solr at DATAVERSE_TEST_SOLR_URL, which runs on this machine. On SolrCloud they are collections."""

import io
import os
import shutil
import tempfile
import zipfile
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.support.api import unique

BASE_URL = os.environ.get("DATAVERSE_TEST_SOLR_URL", "").rstrip("/")
OUR_CONF = Path(__file__).resolve().parents[2] / "deploy" / "solr" / "conf"


@contextmanager
def bare_core(conf=OUR_CONF, name=None):
    """The URL of a new core, with no more of a schema than the folder `conf` gives it."""
    name = name or unique("test_")
    create = _collection if _admin("info/system")["mode"] == "solrcloud" else _core
    with create(name, conf):
        yield f"{BASE_URL}/{name}"


@contextmanager
def new_core(name=None):
    """The URL of a core that is ready for use, or an empty string when the suite runs on the embedded index."""
    if not BASE_URL:
        yield ""
        return
    from apps.search.engines.solr import SolrEngine

    with bare_core(name=name) as url:
        SolrEngine(url).set_up()
        yield url


@contextmanager
def _core(name, conf):
    # Not a configset: cores that shared one would also share every change to the schema.
    with tempfile.TemporaryDirectory(prefix="dataverse-core-") as folder:
        shutil.copytree(conf, Path(folder) / "conf")
        _admin("cores", action="CREATE", name=name, instanceDir=folder)
        try:
            yield
        finally:
            _admin("cores", action="UNLOAD", core=name)


@contextmanager
def _collection(name, conf):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path in conf.iterdir():
            archive.write(path, path.name)
    _admin("configs", packed.getvalue(), action="UPLOAD", name=name)
    _admin(
        "collections", action="CREATE", name=name, numShards=2, replicationFactor=2, **{"collection.configName": name}
    )
    try:
        yield
    finally:
        _admin("collections", action="DELETE", name=name)
        _admin("configs", action="DELETE", name=name)


def _admin(path, content=None, **parameters):
    answer = httpx.request(
        "POST" if content else "GET",
        f"{BASE_URL}/admin/{path}",
        params=parameters,
        content=content,
        headers={"Content-Type": "application/octet-stream"} if content else {},
        timeout=120,
    )
    assert answer.is_success, answer.text
    return answer.json()
