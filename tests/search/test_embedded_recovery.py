"""Whatever becomes of the embedded index's folder, a search rebuilds it."""

import shutil

import pytest
import tantivy

from apps.datasets.models import DatasetVersion
from apps.search import finding, indexing
from apps.search.engines.embedded import EmbeddedEngine
from apps.search.models import IndexState
from tests.support.search import ids, published, search


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "index"


@pytest.fixture
def restart(folder, monkeypatch):
    """Gives this process a new embedded engine, whichever engine the rest of the suite runs on."""

    def start():
        engine = EmbeddedEngine(folder)
        monkeypatch.setattr(indexing, "current_engine", lambda: engine)

    start()
    return start


def replace(pattern, content):
    def damage(folder):
        paths = list(folder.glob(pattern))
        assert paths
        for path in paths:
            old = path.read_bytes()
            path.unlink()  # first, because this process has the file mapped
            if content:
                path.write_bytes(content(old))

    return damage


def another_programs(folder):
    shutil.rmtree(folder)
    folder.mkdir()
    builder = tantivy.SchemaBuilder()
    builder.add_text_field("body")
    writer = tantivy.Index(builder.build(), str(folder)).writer()
    writer.add_document(tantivy.Document(body="text"))
    writer.commit()
    writer.wait_merging_threads()


DAMAGE = {
    "lost": shutil.rmtree,
    "unreadable list of segments": replace("meta.json", lambda old: old[:40]),
    "missing segment": replace("*.term", None),
    "cut segment": replace("*.idx", lambda old: old[: len(old) // 2]),
    "another program's": another_programs,
}


@pytest.mark.parametrize("restarted", [False, True], ids=["running", "restarted"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_index_is_rebuilt(admin, folder, restart, damage, restarted):
    datasets = [published(admin)]
    assert ids(admin) == datasets
    DAMAGE[damage](folder)
    if restarted:
        restart()
    assert ids(admin) == datasets
    datasets.append(published(admin))
    assert ids(admin) == datasets


@pytest.mark.usefixtures("restart")
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_just_after_the_index_was_found_current_does_not_pass_for_no_hits(admin, folder, monkeypatch, damage):
    dataset = published(admin)
    monkeypatch.setattr("apps.search.engines.folder.RECHECK_SECONDS", -1)
    pending, make_request = [], finding._request

    def damage_first(*arguments):
        while pending:
            pending.pop()(folder)
        return make_request(*arguments)

    monkeypatch.setattr(finding, "_request", damage_first)
    pending.append(DAMAGE[damage])
    assert ids(admin) == [dataset]
    pending.append(DAMAGE[damage])
    assert list(finding.published_matches(finding.Search())) == [[dataset]]


@pytest.mark.usefixtures("restart")
def test_an_index_restored_from_an_older_copy_is_rebuilt(admin, folder, tmp_path):
    datasets = [published(admin)]
    search(admin)
    shutil.copytree(folder, tmp_path / "copy")
    datasets.append(published(admin))
    search(admin)
    shutil.rmtree(folder)
    (tmp_path / "copy").rename(folder)
    assert ids(admin) == datasets


@pytest.mark.usefixtures("restart")
@pytest.mark.parametrize("change", ["format", "installation"])
def test_an_index_of_another_format_or_installation_is_rebuilt(admin, monkeypatch, change):
    dataset = published(admin)
    search(admin)
    DatasetVersion.objects.update(title="Rebuilt", metadata={"title": "Rebuilt"})  # which no event tells of
    if change == "format":
        monkeypatch.setattr(indexing, "FORMAT", indexing.FORMAT + 1)
    else:
        IndexState.objects.update(checkpoint="another")
    assert ids(admin, "rebuilt") == [dataset]
