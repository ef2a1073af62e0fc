"""A reload reads the stored versions with no lock held, so they and the blocks may change before it commits."""

from contextlib import suppress

import pytest

from apps.core.principal import OPERATOR
from apps.datasets.services import blocks
from apps.metadatablocks.reloading import Use
from tests.support.api import data, refusal
from tests.support.batches import Killed, between_batches, killed_after
from tests.support.block_files import cruise_tsv, load
from tests.support.bodies import values_of

WITHOUT_VESSEL = cruise_tsv({"vessel": None})


@pytest.fixture(autouse=True)
def cruise(admin):
    data(load(admin, cruise_tsv()))


def before_the_commit(action):
    return between_batches(lambda number: number or action())


def fields(api):
    return data(api.get("metadatablocks/cruise"))["fields"]


def test_a_value_written_during_a_reload_keeps_its_field(admin, dataset):
    with before_the_commit(lambda: admin.edit(dataset, vessel="Thalassa")):
        assert f"1 dataset version(s), as in dataset {dataset}" in refusal(load(admin, WITHOUT_VESSEL), 403)
    assert values_of(admin.version(dataset))["vessel"] == "Thalassa"


def test_a_term_chosen_and_published_during_a_reload_is_retired(admin):
    made = []

    def deposit():
        made.append(admin.create_dataset(gear=["Dredge"]))
        admin.publish(made[0])

    with before_the_commit(deposit):
        answer = data(load(admin, cruise_tsv({"gear": {"terms": ["Trawl"]}})))
    assert any("retired" in change and "Dredge" in change for change in answer["changes"])
    assert values_of(admin.version(made[0]))["gear"] == ["Dredge"]


def test_a_reload_that_another_overtakes_is_judged_against_that_ones_blocks(admin):
    def add_and_use_a_field():
        data(load(admin, cruise_tsv({"captain": {}})))
        admin.create_dataset(captain="Nemo")

    with before_the_commit(add_and_use_a_field):
        assert "leaves out captain" in refusal(load(admin, WITHOUT_VESSEL), 403)
    assert {"captain", "vessel"} <= set(fields(admin))


def test_a_dataset_destroyed_during_a_reload_does_not_fail_it(admin):
    dataset = admin.create_dataset(gear=["Trawl"])
    with before_the_commit(lambda: data(admin.delete(f"datasets/{dataset}/destroy"))):
        data(load(admin, cruise_tsv({"gear": {"terms": ["Trawl"]}})))
    assert fields(admin)["gear"]["controlledVocabularyValues"] == ["Trawl"]


def test_every_version_is_read_before_the_lock_and_only_changed_ones_under_it(admin, monkeypatch):
    datasets, read, count = [admin.create_dataset(gear=["Trawl"]) for _ in range(5)], [], Use.count
    monkeypatch.setattr(blocks, "VERSIONS_AT_ONCE", 2)
    monkeypatch.setattr(
        Use, "count", lambda use, dataset, document: (read.append(dataset), count(use, dataset, document))
    )
    with before_the_commit(lambda: (admin.edit(datasets[1], gear=["Trawl"], title="Other"), read.append("lock"))):
        data(load(admin, cruise_tsv({"gear": {"terms": ["Trawl"]}})))
    assert read == [*datasets, "lock", datasets[1]]


def test_a_reload_that_is_cut_off_changes_nothing_and_can_be_repeated(admin):
    before = fields(admin)
    with killed_after(0), suppress(Killed):
        blocks.load_blocks(OPERATOR, WITHOUT_VESSEL)
    assert fields(admin) == before
    data(load(admin, WITHOUT_VESSEL))
    assert set(before) - set(fields(admin)) == {"vessel"}
