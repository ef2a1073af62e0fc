import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core import limits
from apps.core.models import Event
from apps.metadatablocks.builtin import BLOCK_NAMES
from exporters.plugin import installed_exporters
from tests.support.api import data, refusal
from tests.support.block_files import block_tsv, builtin_tsv, cruise_tsv, load
from tests.support.bodies import dataset_body, values_of

VALUES = {"vessel": "Thalassa", "gear": ["Trawl"], "station": [{"station.depth": "12.5", "station.day": "1999-04"}]}


@pytest.fixture
def cruise(admin):
    data(load(admin, cruise_tsv()))


@pytest.fixture
def dataset(admin, cruise):
    """Only its released version has values of the block."""
    dataset = admin.create_dataset(**VALUES)
    admin.publish(dataset)
    admin.edit(dataset)
    return dataset


def fields(api, block="cruise"):
    return data(api.get(f"metadatablocks/{block}"))["fields"]


def changes(api, tsv, **params):
    return data(load(api, tsv, **params))["changes"]


def deposit(api, **values):
    return api.post("dataverses/root/datasets", json=dataset_body(**values))


def test_a_loaded_block_is_listed_row_by_row_and_takes_values_at_once(admin):
    answer = data(load(admin, cruise_tsv()))
    assert [answer["added"][row] for row in (0, 1, -1)] == [
        {"name": "cruise", "type": "MetadataBlock"},
        {"name": "vessel", "type": "DatasetField"},
        {"name": "Épuisette", "type": "Controlled Vocabulary"},
    ]
    assert answer["changes"][:3] == [
        "Block cruise: added.",
        "Field vessel: added.",
        "Field gear: added, with terms 'Trawl', 'Dredge', 'Épuisette'.",
    ]
    assert values_of(admin.version(admin.create_dataset(gear=["net"])))["gear"] == ["Trawl"]


def test_a_term_is_found_however_its_accents_and_spaces_are_encoded(admin, cruise):
    values = values_of(admin.version(admin.create_dataset(gear=["E\u0301puisette"], subject=["Social\u00a0Sciences"])))
    assert (values["gear"], values["subject"]) == (["Épuisette"], ["Social Sciences"])


def test_only_a_superuser_loads_blocks(admin, stranger, guest):
    for api in (stranger, guest):
        refusal(load(api, cruise_tsv()), 401)
    refusal(admin.get("metadatablocks/cruise"), 404)


@pytest.mark.parametrize("value", ["true", ""])
def test_a_dry_run_tells_the_changes_and_makes_none(admin, value):
    foreseen = changes(admin, cruise_tsv(), dryRun=value)
    refusal(admin.get("metadatablocks/cruise"), 404)
    assert changes(admin, cruise_tsv(), dryRun=False) == foreseen != []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_unicode_is_read_in_any_encoding(admin, cruise, encoding):
    assert changes(admin, cruise_tsv().encode(encoding)) == []


def test_a_code_page_counts_only_when_declared(admin, cruise):
    body = cruise_tsv().encode("cp1252")
    assert "line 12 has the byte 0xC9" in refusal(load(admin, body), 400)
    headers = {"Content-Type": "text/tab-separated-values; charset=windows-1252"}
    assert data(admin.post("admin/datasetfield/load", content=body, headers=headers))["changes"] == []


@pytest.mark.parametrize(
    ("second", "status", "message"),
    [
        (block_tsv("port", {"portName": {"fieldType": "?"}}), 400, "Line 16, column 6 (fieldType)"),
        (block_tsv("port", {"title": {}}), 403, "Line 16, column 2 (name): title belongs to the block citation."),
    ],
)
def test_a_fault_in_one_block_keeps_out_the_whole_file(admin, second, status, message):
    assert message in refusal(load(admin, cruise_tsv() + second), status)
    refusal(admin.get("metadatablocks/cruise"), 404)


def test_an_empty_body_is_refused(admin):
    assert "defines no metadata block" in refusal(load(admin, ""), 400)


def test_loading_again_changes_and_logs_nothing(admin, dataset):
    events = Event.objects.count()
    assert changes(admin, cruise_tsv()) == []
    assert Event.objects.count() == events


def test_versions_are_read_only_when_a_change_could_strand_a_value(admin, dataset):
    def reads_versions(edits):
        with CaptureQueriesContext(connection) as queries:
            assert changes(admin, cruise_tsv(edits), dryRun=True)
            return any("datasetversion" in query["sql"] for query in queries)

    more_terms = [("Trawl", "G1", "net"), "Dredge", "Épuisette", "Pot"]
    assert not reads_versions({"vessel": {"title": "Ship"}, "gear": {"terms": more_terms}, "port": {}})
    assert reads_versions({"gear": {"terms": ["Trawl"]}})


def test_a_reload_tells_each_difference(admin, cruise):
    edits = {
        "vessel": {"title": "Ship", "required": True, "displayOrder": 9},
        "gear": {"terms": ["Dredge", ("Trawl", "G2"), "Pot"]},
        "station.day": None,
    }
    assert changes(admin, cruise_tsv(edits, alias="root")) == [
        "Block cruise: dataverseAlias changed from '' to 'root'.",
        "Block cruise: fields reordered.",
        "Field gear: terms added: 'Pot'.",
        "Field gear: terms with a new identifier or alternates: 'Trawl'.",
        "Field gear: terms deleted: 'Épuisette'.",
        "Field gear: terms reordered.",
        "Field vessel: title changed from 'Vessel' to 'Ship'.",
        "Field vessel: required changed from FALSE to TRUE.",
        "Field station.day: removed.",
    ]
    assert list(fields(admin)["station"]["childFields"]) == ["station.depth"]


def test_a_dropped_term_is_retired_if_any_version_has_it_and_deleted_if_none(admin, dataset):
    tsv = cruise_tsv({"gear": {"terms": ["Dredge"]}})
    assert changes(admin, tsv) == [
        "Field gear: terms retired, because datasets use them: 'Trawl'.",
        "Field gear: terms deleted: 'Épuisette'.",
    ]
    assert fields(admin)["gear"]["controlledVocabularyValues"] == ["Dredge"]
    assert data(admin.get("admin/datasetfield/gear"))["controlledVocabularyValues"][1:] == [
        {"strValue": "Trawl", "identifier": "G1", "alternates": ["net"], "retired": True}
    ]
    assert values_of(admin.version(dataset, "1.0"))["gear"] == ["Trawl"]
    assert "Use one of: Dredge." in refusal(deposit(admin, gear=["Trawl"]), 400)
    assert changes(admin, tsv) == []
    assert "Field gear: terms offered again: 'Trawl'." in changes(admin, cruise_tsv())


def test_a_retired_term_is_deleted_by_the_first_reload_after_its_last_use(admin, cruise):
    draft, tsv = admin.create_dataset(gear=["Épuisette"]), cruise_tsv({"gear": {"terms": ["Dredge"]}})
    data(load(admin, tsv))
    admin.edit(draft, gear=["Dredge"])
    assert changes(admin, tsv) == ["Field gear: terms deleted: 'Épuisette'."]


@pytest.mark.parametrize(
    ("edits", "before", "after"),
    [
        ({"gear": {"terms": ["Dredge"]}}, {"gear": ["Trawl"]}, {"gear": ["Trawl"]}),
        ({"gear": {"terms": [("Otter trawl", "G1", "Trawl")]}}, {"gear": ["Trawl"]}, {"gear": ["Otter trawl"]}),
        ({"vessel": {"terms": ["Atalante"]}}, {"vessel": " Thalassa"}, {"vessel": "Thalassa"}),
        ({"vessel": {"allowmultiples": True}}, {"vessel": "Thalassa"}, {"vessel": ["Thalassa"]}),
        ({"vessel": {"fieldType": "int"}}, {"vessel": "7"}, {"vessel": "7"}),
        (
            {"station.depth": {"allowmultiples": True}},
            {"station": [{"station.depth": "3"}]},
            {"station": [{"station.depth": ["3"]}]},
        ),
    ],
)
def test_a_draft_from_before_a_reload_can_be_published(admin, cruise, edits, before, after):
    draft = admin.create_dataset(**before)
    data(load(admin, cruise_tsv(edits)))
    published = values_of(admin.publish(draft))
    assert {name: published[name] for name in after} == after


def test_a_field_can_go_back_to_free_text(admin, dataset):
    assert changes(admin, cruise_tsv({"gear": {"terms": []}})) == ["Field gear: now takes free text."]
    assert values_of(admin.edit(dataset, gear=["Bucket"]))["gear"] == ["Bucket"]
    assert values_of(admin.version(dataset, "1.0"))["gear"] == ["Trawl"]


STRANDING = {
    "leaves out vessel, which cannot be removed": {"vessel": None},
    "leaves out station.day, which cannot be removed": {"station.day": None},
    "Line 4, column 15 (parent): vessel cannot move to station": {"vessel": {"parent": "station"}},
    "station.day cannot move to the top of its block": {"station.day": {"parent": ""}},
    "vessel cannot become a compound": {"vessel": {"fieldType": "none"}, "flag": {"parent": "vessel"}},
    "station cannot stop being a compound": {
        "station": {"fieldType": "url"},
        "station.day": None,
        "station.depth": None,
    },
    "gear cannot go from several values to one": {"gear": {"allowmultiples": False}},
    "station.depth cannot be of type int: a dataset has the value '12.5'": {"station.depth": {"fieldType": "int"}},
}


@pytest.mark.parametrize(("reason", "edits"), STRANDING.items())
def test_a_change_that_would_strand_values_is_refused_until_they_are_gone(admin, cruise, reason, edits):
    draft, before = admin.create_dataset(**VALUES), fields(admin)
    for dry_run in (True, False):
        assert reason in refusal(load(admin, cruise_tsv(edits), dryRun=dry_run), 403)
    assert fields(admin) == before
    admin.edit(draft)
    assert changes(admin, cruise_tsv(edits))


def test_an_older_version_keeps_a_field_in_use(admin, dataset):
    admin.publish(dataset)
    message = refusal(load(admin, cruise_tsv({"vessel": None})), 403)
    assert f"values in 1 dataset version(s), as in dataset {dataset}." in message


def test_use_is_found_when_very_many_fields_go(admin):
    data(load(admin, block_tsv("wide", {f"f{number}": {} for number in range(limits.BLOCK_FILE_FIELDS)})))
    admin.create_dataset(f999="last")
    assert "leaves out f999," in refusal(load(admin, block_tsv("wide", {"f0": {}})), 403)


def test_a_vocabulary_that_would_retire_too_many_values_is_refused(admin, cruise, monkeypatch):
    monkeypatch.setattr(limits, "RETIRED_TERMS", 1)
    admin.create_dataset(gear=["Trawl", "Dredge"])
    assert "over 1 values of gear" in refusal(load(admin, cruise_tsv({"gear": {"terms": ["Pot"]}})), 403)


@pytest.mark.parametrize("edit", [None, {"facetable": False}])
def test_facets_lose_a_field_that_is_gone_or_no_longer_facetable(admin, cruise, edit):
    lab, tsv = admin.create_dataverse(), cruise_tsv({"vessel": edit})
    data(admin.post(f"dataverses/{lab}/facets", json=["gear", "vessel", "subject"]))
    assert f"Dataverse {lab}: facet vessel removed." in changes(admin, tsv, dryRun=True)
    assert data(admin.get(f"dataverses/{lab}/facets")) == ["gear", "vessel", "subject"]
    data(load(admin, tsv))
    assert data(admin.get(f"dataverses/{lab}/facets")) == ["gear", "subject"]


def test_a_citation_date_field_that_is_removed_is_forgotten(admin, cruise):
    draft = admin.create_dataset()
    data(admin.put(f"datasets/{draft}/citationdate", content="station.day"))
    lost = "Field station.day: no longer the citation date of 1 dataset(s)."
    assert lost in changes(admin, cruise_tsv({"station.day": None}))
    data(load(admin, cruise_tsv()))
    assert ", 1999, " not in admin.edit(draft, **VALUES)["citation"]


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ({"title": None}, "must keep title"),
        ({"subject": None}, "must keep subject"),
        ({"title": {"required": False}}, "(required): this cannot change for title"),
        ({"authorName": {"required": False}}, "(required): this cannot change for authorName"),
        ({"title": {"allowmultiples": True}}, "(allowmultiples): this cannot change for title"),
        ({"authorName": {"parent": "producer"}}, "(parent): this cannot change for authorName"),
        ({"datasetContactEmail": {"fieldType": "text"}}, "(fieldType): this cannot change for datasetContactEmail"),
        ({"subtitle": {"fieldType": "none"}, "part": {"parent": "subtitle"}}, "exports read subtitle as a plain value"),
    ],
)
def test_the_citation_block_keeps_what_the_product_relies_on(admin, edits, reason):
    assert reason in refusal(load(admin, builtin_tsv("citation", edits | {"language": None})), 403)


def test_a_title_and_an_author_are_enough_once_the_rest_is_optional(admin):
    optional = ("datasetContact", "dsDescription", "subject")
    data(load(admin, builtin_tsv("citation", {name: {"required": False} for name in optional})))
    dataset = admin.create_dataset(**dict.fromkeys(optional))
    admin.publish(dataset)
    for exporter in installed_exporters():
        export = admin.get("datasets/export", params={"exporter": exporter, "persistentId": admin.pid(dataset)})
        assert (export.status_code, "Tide gauge readings" in export.text) == (200, True)


@pytest.mark.parametrize("name", BLOCK_NAMES)
def test_a_builtin_block_loaded_from_a_tsv_keeps_its_fields_and_terms(admin, name):
    reworded = ("displayName changed", "blockURI changed", "displayFormat changed")
    assert [c for c in changes(admin, builtin_tsv(name)) if not any(words in c for words in reworded)] == []


def test_a_value_with_two_identifiers_is_offered_once(admin):
    def times_offered():
        offered = fields(admin, "biomedical")["studyAssayMeasurementType"]["controlledVocabularyValues"]
        return offered.count("transcription profiling")

    assert times_offered() == 1
    [warning] = data(load(admin, builtin_tsv("biomedical")))["warnings"]
    assert "'transcription profiling' is already a term" in warning
    assert times_offered() == 1


def test_a_block_with_an_alias_is_for_that_dataverse(admin):
    warnings = data(load(admin, cruise_tsv(alias="fleet")))["warnings"]
    assert warnings == ["No dataverse can choose cruise until one has the alias 'fleet'."]
    admin.create_dataverse(alias="fleet")
    assert data(load(admin, cruise_tsv(alias="fleet")))["warnings"] == []
    data(admin.post("dataverses/fleet/metadatablocks", json=["cruise"]))
    assert "fleet only" in refusal(admin.post("dataverses/root/metadatablocks", json=["cruise"]), 403)


def test_a_field_is_shown_by_name(admin, stranger, cruise):
    assert data(admin.get("admin/datasetfield/station.depth")) == {
        "name": "station.depth",
        "title": "station.depth",
        "metadataBlock": "cruise",
        "fieldType": "FLOAT",
        "allowsMultiples": False,
        "hasParent": True,
        "parentAllowsMultiples": "true",
        "isRequired": False,
        "uri": "",
        "controlledVocabularyValues": [],
    }
    assert "'depth'" in refusal(admin.get("admin/datasetfield/depth"), 404)
    refusal(stranger.get("admin/datasetfield/title"), 401)
