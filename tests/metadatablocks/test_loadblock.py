from concurrent.futures import ThreadPoolExecutor
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from apps.core import limits
from tests.support.api import data, refusal, unique
from tests.support.block_files import block_tsv, cruise_tsv, load


@pytest.fixture
def loadblock(db, tmp_path):
    """Runs the command on these bytes, and gives the lines that it prints."""

    def run(content, *options):
        path, out = tmp_path / "cruise.tsv", StringIO()
        if content is not None:
            path.write_bytes(content)
        call_command("loadblock", path, *options, stdout=out, stderr=out, no_color=True)
        return out.getvalue().splitlines()

    return run


def test_the_command_previews_loads_and_then_finds_nothing_to_do(loadblock, guest):
    content = cruise_tsv().encode()
    *foreseen, last = loadblock(content, "--dry-run")
    assert (foreseen[0], last) == ("Block cruise: added.", "This was a dry run: nothing was changed.")
    refusal(guest.get("metadatablocks/cruise"), 404)
    assert loadblock(content) == [*foreseen, "Loaded."]
    assert loadblock(content) == ["Already loaded: nothing was changed."]


def test_the_command_reads_a_named_code_page_and_prints_warnings(loadblock, guest):
    printed = loadblock(cruise_tsv(alias="fleet").encode("cp1252"), "--encoding", "windows-1252")
    assert printed[0].startswith("Warning: No dataverse can choose cruise")
    assert "Épuisette" in data(guest.get("metadatablocks/cruise"))["fields"]["gear"]["controlledVocabularyValues"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (None, [], "Cannot read .*cruise.tsv: No such file"),
        (cruise_tsv().encode("cp1252"), [], "line 12 has the byte 0xC9.*--encoding=windows-1252"),
        (b"", ["--encoding", "ansii"], "no encoding 'ansii'"),
        (cruise_tsv({"vessel": {"title": ""}, "gear": {"title": ""}}).encode(), [], "\nLine 4, .*\nLine 5, "),
        (b"\n" * (limits.BODY_BYTES + 1), [], "at most 10,485,760 bytes"),
    ],
    ids=["missing", "code page", "unknown encoding", "errors", "too large"],
)
def test_the_command_names_the_cause_of_a_failure(loadblock, content, options, message):
    with pytest.raises(CommandError, match=message):
        loadblock(content, *options)


def test_every_worker_sees_a_load_on_its_next_request(fresh, tmp_path):
    site, name, path = fresh.start(), unique("block"), tmp_path / "block.tsv"

    def offered(_):
        with site.admin.using(None) as guest:  # a new connection, which either worker may take
            return tuple(data(guest.get(f"metadatablocks/{name}"))["fields"]["tide"]["controlledVocabularyValues"])

    with ThreadPoolExecutor(4) as pool:
        data(load(site.admin, block_tsv(name, {"tide": {"terms": ["Ebb"]}})))
        assert set(pool.map(offered, range(16))) == {("Ebb",)}
        path.write_text(block_tsv(name, {"tide": {"terms": ["Flood"]}}))
        assert site.run("loadblock", path).stdout.endswith("Loaded.\n")
        assert set(pool.map(offered, range(16))) == {("Flood",)}
        rivals = [block_tsv(unique("block"), {"current": {}}) for _ in range(4)]
        assert sorted(pool.map(lambda tsv: load(site.admin, tsv).status_code, rivals)) == [200, 403, 403, 403]
