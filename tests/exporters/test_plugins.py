import sys

import pytest

from exporters.plugin import ENTRY_POINT_GROUP, installed_exporters
from tests.support.api import refusal

MODULE = """
from exporters.plugin import Exporter

rendered = []

def title(version):
    rendered.append(version.id)
    return version.metadata.text("title").encode()

def half(version):
    yield b"The first half"
    raise RuntimeError("no second half")

TITLE = Exporter(display_name="Title", media_type="text/x-title", render=title)
HALF = Exporter(display_name="Half", media_type="text/plain", render=half)
"""
ENTRY_POINTS = f"""
[{ENTRY_POINT_GROUP}]
title = tide_formats:TITLE
half = tide_formats:HALF
absent = tide_formats:ABSENT
mistaken = tide_formats:rendered
"""


@pytest.fixture(autouse=True)
def package(tmp_path, monkeypatch):
    """A separate package, laid out as pip installs one."""
    (tmp_path / "tide_formats.py").write_text(MODULE)
    (info := tmp_path / "tide_formats-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: tide-formats\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    installed_exporters.cache_clear()
    yield
    installed_exporters.cache_clear()
    sys.modules.pop("tide_formats", None)


@pytest.fixture
def export(admin, guest):
    admin.publish(dataset := admin.create_dataset(title="Tides"))
    return lambda exporter: guest.get(f"datasets/export?exporter={exporter}&persistentId={admin.pid(dataset)}")


def test_another_packages_exporter_is_served_and_cached(export):
    for response in (export("title"), export("title")):
        assert (response.headers["Content-Type"], response.text) == ("text/x-title", "Tides")
    assert len(sys.modules["tide_formats"].rendered) == 1


def test_a_broken_plugin_is_logged_and_left_out(export, caplog):
    for name in ("absent", "mistaken"):
        assert "there is no exporter" in refusal(export(name), 403)
        assert f"The exporter '{name}'" in caplog.text
    assert export("ddi").status_code == 200


def test_half_an_export_is_neither_served_nor_cached(export):
    for response in (export("half"), export("half")):
        assert "first half" not in refusal(response, 500)
