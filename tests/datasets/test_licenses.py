import pytest

from apps.core.site_cache import site_changed
from apps.datasets.models import License
from tests.support.api import refusal
from tests.support.bodies import dataset_body

BY = "http://creativecommons.org/licenses/by/4.0"


def license_of(version):
    return version.get("license", {}).get("name")


def create(client, beside):
    return client.post("dataverses/root/datasets", json=dataset_body(beside))


@pytest.mark.parametrize(
    ("beside", "name"),
    [
        ({}, "CC0 1.0"),
        ({"license": None, "termsOfUse": " "}, "CC0 1.0"),
        ({"termsOfAccess": "Ask."}, "CC0 1.0"),
        ({"license": "CC0"}, "CC0 1.0"),
        ({"license": "cc by 4.0"}, "CC BY 4.0"),
        ({"license": "CC-BY-4.0"}, "CC BY 4.0"),
        ({"license": {"name": "CC BY 4.0", "uri": BY}}, "CC BY 4.0"),
        ({"license": {"uri": "https://creativecommons.org/licenses/by/4.0/"}}, "CC BY 4.0"),
        ({"termsOfUse": "Cite us."}, None),
        ({"license": "NONE", "restrictions": "No resale."}, None),
    ],
)
def test_the_draft_shows_the_licence_that_was_meant(admin, beside, name):
    assert license_of(admin.version(admin.create_dataset(beside=beside))) == name
    assert license_of(admin.edit(admin.create_dataset(beside={"license": "MIT"}), beside)) == name


@pytest.mark.parametrize(
    ("license", "cause"),
    [
        ("Mine", "'Mine'. Use one of: CC0 1.0; CC BY 4.0"),
        ({"name": "MIT", "uri": "https://example.org/mine"}, "'https://example.org/mine'"),
        ({"name": "MIT", "uri": BY}, "different licenses"),
        ("NONE", "give custom terms"),
        (["MIT"], "license"),
    ],
)
def test_an_unclear_licence_is_refused(admin, license, cause):
    assert cause in refusal(create(admin, {"license": license}), 400)


def test_terms_belong_to_their_version(admin):
    terms = {"termsOfUse": " Cite <us>.\n", "termsOfAccess": "Ask."}
    admin.publish(dataset := admin.create_dataset(beside=terms))
    draft = admin.edit(dataset, {"license": "MIT"})
    assert (license_of(draft), draft.keys() & terms) == ("MIT", set())
    assert admin.version(dataset, "1.0").items() >= terms.items()


def test_the_default_is_the_sites_own(admin):
    License.objects.update(is_default=False)
    License.objects.filter(name="MIT").update(is_default=True)
    site_changed()
    assert license_of(admin.version(admin.create_dataset())) == "MIT"


def test_an_inactive_licence_can_be_kept_but_not_chosen(admin):
    admin.publish(dataset := admin.create_dataset(beside={"license": "MIT"}))
    License.objects.filter(name="MIT").update(active=False)
    site_changed()
    assert license_of(admin.edit(dataset, {"license": "MIT"})) == "MIT"
    assert "unsupported license" in refusal(create(admin, {"license": "MIT"}), 400)
