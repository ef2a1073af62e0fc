import pytest

from tests.support.ckan import Ckan
from tests.support.search import keywords, published


@pytest.fixture
def ckan(admin):
    return Ckan(admin)


@pytest.fixture
def region(ckan):
    return ckan.vocabulary_create(name="region", tags=[{"name": "south"}, {"name": "north"}])["id"]


def names(holder):
    return [tag["name"] for tag in holder["tags"]]


def test_a_vocabulary_is_created_added_to_renamed_and_deleted(ckan, public, region):
    assert ckan.tag_create(name="Far east", vocabulary_id=region)["vocabulary_id"] == region
    renamed = ckan.vocabulary_update(id="region", name="area")
    assert (renamed["name"], names(renamed)) == ("area", ["Far east", "north", "south"])
    assert public.vocabulary_list() == [public.vocabulary_show(id="area")] == [renamed]
    ckan.vocabulary_delete(id=region)
    public.refused("vocabulary_show", 404, id=region)


def test_bad_vocabularies_and_tags_are_refused_whole(ckan, region):
    before = ckan.vocabulary_list()
    for action, field, given in [
        ("vocabulary_create", "name", {"name": "region"}),
        ("vocabulary_create", "name", {"name": "x" * 101}),
        ("vocabulary_create", "tags", {"name": "other", "tags": [{"name": "a/b"}]}),
        ("vocabulary_update", "tags", {"id": region, "name": "area", "tags": [{"name": "x"}]}),
        ("vocabulary_update", "tags", {"id": region, "tags": [{}]}),
        ("tag_create", "vocabulary_id", {"name": "north", "vocabulary_id": region}),
        ("tag_create", "vocabulary_id", {"name": "west", "vocabulary_id": "nothing"}),
        ("tag_create", "name", {"name": "x" * 101, "vocabulary_id": region}),
    ]:
        assert field in ckan.refused(action, 409, **given)
    ckan.refused("tag_delete", 404, id="west", vocabulary_id=region)
    ckan.refused("tag_delete", 404, id="north")
    assert ckan.vocabulary_list() == before


def test_a_packages_tag_must_be_in_the_vocabulary_that_it_names(ckan, region):
    package = ckan.new_package(tags=[{"name": "north", "vocabulary_id": one} for one in ("region", region)])
    assert package["tags"] == ckan.vocabulary_show(id=region)["tags"][:1]
    for tag in ({"name": "west", "vocabulary_id": region}, {"name": "north", "vocabulary_id": "nothing"}):
        assert "does not belong" in ckan.refused("package_patch", 409, id=package["id"], tags=[tag])["tags"][0]
        ckan.refused("package_create", 409, name="other", tags=[tag])
    ckan.vocabulary_update(id=region, name="area")
    assert ckan.package_search(fq="vocab_area:north")["count"] == 1


@pytest.mark.parametrize(
    ("action", "given"),
    [
        ("tag_delete", {"id": "north", "vocabulary_id": "region"}),
        ("vocabulary_update", {"id": "region", "tags": [{"name": "south"}]}),
        ("vocabulary_delete", {"id": "region"}),
    ],
)
def test_a_tag_that_leaves_its_vocabulary_comes_off_its_packages(ckan, region, action, given):
    package = ckan.new_package(private=True, tags=[{"name": "north", "vocabulary_id": region}, {"name": "north"}])
    getattr(ckan, action)(**given)
    assert ckan.package_show(id=package["id"])["tags"] == package["tags"][1:]
    assert not any("north" in names(one) for one in ckan.vocabulary_list())


def test_deleting_a_free_tag_releases_its_datasets_without_the_keyword(ckan, admin):
    dataset = published(admin, keyword=keywords("tides", "typo"))
    ckan.tag_delete(id="typo")
    assert (ckan.tag_list(), admin.version(dataset)["versionMinorNumber"]) == (["tides"], 1)


def test_a_waiting_draft_stops_the_deletion_of_a_tag_everywhere(ckan, admin):
    package = ckan.new_package(tags=[{"name": "typo"}])
    admin.edit(published(admin, keyword=keywords("typo")), title="Waiting")
    assert "has a draft" in ckan.refused("tag_delete", 409, id="typo")["message"]
    assert names(ckan.package_show(id=package["id"])) == ["typo"]


def test_translations_are_added_replaced_and_found(ckan, public):
    def river(code, said):
        return {"term": "river, small", "term_translation": said, "lang_code": code}

    assert ckan.term_translation_update(**river("sv", "flod")) == river("sv", "flod")
    many = [river("sv", "älv"), river("fi", "joki"), river("sv", "å")]
    assert ckan.term_translation_update_many(data=many) == {"success": "3 rows updated"}
    ckan.refused("term_translation_update_many", 409, data=[river("fi", "puro"), river("not a code", "x")])
    assert "lang_code" in ckan.refused("term_translation_update_many", 409, data=[{"term": "a"}])
    assert public.term_translation_show(terms="river, small") == many[1:]
    assert public.term_translation_show(terms=["river, small", "lake"], lang_codes=["fi"]) == many[1:2]
    assert "terms" in public.refused("term_translation_show", 409)


def test_the_licences_are_ckans_and_then_the_sites_others(public):
    licenses = {license["id"]: license for license in public.license_list()}
    assert (licenses["odc-odbl"]["od_conformance"], licenses["odc-odbl"]["domain_data"]) == ("approved", "True")
    assert (licenses["notspecified"]["is_generic"], licenses["MIT"]["osd_conformance"]) == ("True", "approved")
    assert "CC0-1.0" not in licenses
