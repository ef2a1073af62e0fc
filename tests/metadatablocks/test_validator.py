import pytest

from apps.core import limits
from apps.core.principal import OPERATOR
from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition, Term
from apps.metadatablocks.services import store_block
from tests.support.api import data, refusal
from tests.support.bodies import REQUIRED, dataset_body, field, values_of, version_body


@pytest.fixture(params=["create", "edit"])
def refused(request, admin):
    """Sends a version down one of the write paths, checks that nothing changed, and gives the message."""
    dataset = admin.create_dataset()

    def state():
        return data(admin.get("dataverses/root/contents")), admin.version(dataset)

    def send(body, status):
        before = state()
        if request.param == "create":
            response = admin.post("dataverses/root/datasets", json={"datasetVersion": body})
        else:
            response = admin.put(f"datasets/{dataset}/versions/:draft", json=body)
        assert state() == before
        return refusal(response, status)

    return send


def create(client, **values):
    return client.post("dataverses/root/datasets", json=dataset_body(**values))


def stored(client, **values):
    return values_of(client.version(client.create_dataset(**values)))


def with_fields(*fields):
    body = version_body()
    body["metadataBlocks"]["more"] = {"fields": list(fields)}
    return body


@pytest.mark.parametrize("blocks", [{}, {"citation": {"fields": []}}])
def test_every_missing_required_field_is_named(refused, blocks):
    message = refused({"metadataBlocks": blocks}, 403)
    for name in ("title", "authorName", "datasetContactEmail", "dsDescriptionValue", "subject"):
        assert f"is required ({name})" in message


def test_problems_of_every_kind_are_reported_at_once(refused):
    body = version_body(
        {"license": "Mine"}, title=None, subject=["Alchemy"], productionDate="soon", subtitle=["a"], x=""
    )
    message = refused(body, 400)
    for cause in ("'Mine'", "required (title)", "'Alchemy'", "'soon'", "multiple for field subtitle", "field 'x'"):
        assert cause in message
    assert "required (subject)" not in message


@pytest.mark.parametrize(
    ("values", "status", "cause"),
    [
        ({"title": " \n"}, 403, "Title is required"),
        ({"subject": []}, 403, "Subject is required"),
        ({"author": [{"authorName": "Survey"}, {"authorAffiliation": "Coast"}]}, 403, "Author Name is required"),
        ({"producer": [{"producerAffiliation": "Coast"}]}, 403, "Producer Name is required"),
        ({"title": ["One"]}, 400, "takes one value"),
        ({"subject": "Law"}, 400, "takes a list"),
        ({"title": True}, 400, "takes text"),
        ({"title": {"title": "Inner"}}, 400, "takes text"),
        ({"kindOfData": [["Inner"]]}, 400, "takes text"),
        ({"author": ["Survey"]}, 400, "is a compound"),
        ({"authorName": "Survey"}, 400, "belongs inside author"),
        ({"author": [{"authorName": "Survey", "subtitle": "A"}]}, 400, "belongs at the top"),
        ({"subtitel": "A"}, 400, "Did you mean subtitle?"),
        ({"subject": ["Alchemy"]}, 400, "Use one of: Agricultural Sciences;"),
        ({"geographicCoverage": [{"country": "Atlantis"}]}, 400, "See /api/metadatablocks/geospatial"),
        ({"geographicBoundingBox": [{"westLongitude": "181"}]}, 403, "from -180 to 180"),
        ({"geographicBoundingBox": [{"southLatitude": "5", "northLatitude": "4"}]}, 403, "lies north of"),
        ({"datasetContact": [{"datasetContactEmail": "desk"}]}, 403, "'desk' is not a valid email address"),
    ],
)
def test_a_problem_is_named(admin, values, status, cause):
    assert cause in refusal(create(admin, **values), status)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"metadataBlocks": []}, "metadataBlocks must be an object"),
        ({"metadataBlocks": {"citation": {"fields": {}}}}, "a list of fields"),
        (with_fields("title"), "Each field must be"),
        (with_fields({"typeName": ["subtitle"], "value": "A"}), "Each field must be"),
        (with_fields({"typeName": "subtitle"}), "Each field must be"),
        (with_fields({"typeName": "keyword", "value": [{"keywordValue": "bare"}]}), "Each field must be"),
        (with_fields(field("title", "Again")), "'title' is given twice"),
    ],
)
def test_a_malformed_structure_is_named(refused, body, cause):
    assert cause in refused(body, 400)


TYPES = {
    "productionDate": (
        ["2024", "2024-02", "2024-02-29", "2024-02-29T10:30:00Z", "500 BC", "[1850?]"],
        ["2023-02-29", "2024-13", "0000", "29/02/2024", "٢٠٢٤"],
    ),
    "alternativeURL": (
        ["https://example.org/a?b=c#d", "ftp://example.org"],
        ["example.org", "javascript:alert(1)", "https://", "https://a b", "http://["],
    ),
    "coverage.ObjectCount": (["0", "-12"], ["1.5", "1,000", "1_0", "٤٠"]),
    "coverage.Depth": (["1", "-.5", "6.02e23"], ["1,5", "NaN", "inf", "1e"]),
}


@pytest.mark.parametrize("name", TYPES)
def test_each_type_takes_its_own_values_and_no_others(admin, name):
    good, bad = TYPES[name]
    assert [stored(admin, **{name: f" {value} "})[name] for value in good] == good
    for value in bad:
        assert f"({name}) '{value}' is not a valid" in refusal(create(admin, **{name: value}), 403)


@pytest.mark.parametrize(
    ("name", "sent", "kept"),
    [
        ("language", ["en", "english", "Welsh"], ["English", "Welsh"]),
        ("geographicCoverage", [{"country": "USA"}], [{"country": "United States"}]),
        ("coverage.ObjectCount", 0, "0"),
        ("kindOfData", ["", None, "Maps"], ["Maps"]),
        ("keyword", [{"keywordValue": " "}], None),
        ("notesText", " <b>é</b> & \x03 🌊\r\n", " <b>é</b> & \x03 🌊\r\n"),
        ("geographicBoundingBox", *[[{"westLongitude": "170", "eastLongitude": "-170"}]] * 2),
    ],
)
def test_terms_get_one_spelling_and_blanks_go_but_prose_is_kept(admin, name, sent, kept):
    assert stored(admin, **{name: sent}) == REQUIRED | ({name: kept} if kept else {})


def test_the_report_and_the_metadata_have_limits(admin):
    message = refusal(create(admin, subject=[f"term {number}" for number in range(300)]), 400)
    assert message.count("does not exist") == limits.PROBLEMS_REPORTED
    assert message.endswith("There are more problems than these.")
    assert "at most" in refusal(create(admin, kindOfData=["a"] * limits.METADATA_VALUES), 413)


def define_pier(**options):
    pier = FieldDefinition(name="pier", title="Pier", **options)
    store_block(OPERATOR, BlockDefinition(name="harbour", display_name="Harbour", fields=(pier,)))


def test_a_draft_that_lacks_a_newly_required_field_is_readable_but_not_publishable(admin):
    define_pier(required=True)
    dataset = admin.create_dataset()
    data(admin.post("dataverses/root/metadatablocks", json=["harbour"]))
    assert values_of(admin.version(dataset)) == REQUIRED
    assert "Pier is required" in refusal(admin.post(f"datasets/{dataset}/actions/:publish?type=major"), 403)
    admin.edit(dataset, pier="North")
    assert values_of(admin.publish(dataset))["pier"] == "North"


def test_a_retired_term_stays_valid_only_where_it_is_in_use(admin):
    define_pier(terms=(Term("North"), Term("South")))
    dataset = admin.create_dataset(pier="North")
    define_pier(terms=(Term("North", retired=True), Term("South")))
    assert values_of(admin.edit(dataset, pier="North"))["pier"] == "North"
    assert "Use one of: South." in refusal(create(admin, pier="North"), 400)
