"""The service document, a collection's list, and signing in."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.dataverses.models import Dataverse
from tests.support.api import data
from tests.support.rows import grant
from tests.support.sword import BASE, COMPLETE, Sword, document, summary


def offered(user):
    collections = document(Sword(user).get("service-document")).findall("{*}workspace/{*}collection")
    return [collection.get("href").rpartition("/")[2] for collection in collections]


def titles(user, alias):
    feed = document(Sword(user).get(f"collection/dataverse/{alias}"))
    return [entry.findtext("{*}title") for entry in feed.findall("{*}entry")]


@pytest.mark.parametrize("prefix", [BASE, BASE.replace("v1.1", "v1"), "/api/swordv2/", "//dvn/api//" + BASE[9:]])
def test_the_service_document_answers_at_every_spelling_with_current_addresses(admin, sword, prefix):
    service = document(sword.get(f"{admin.url}{prefix}service-document"))
    assert service.findtext("{http://purl.org/net/sword/terms/}version") == "2.0"
    assert service.find(".//{*}collection").get("href") == f"{admin.url}{BASE}collection/dataverse/root"


def test_it_offers_the_dataverses_that_a_role_reaches(admin, stranger):
    lab, other = admin.create_dataverse(published=False), admin.create_dataverse()
    inheriting = admin.create_dataverse(lab, published=False)
    separate = admin.create_dataverse(lab, published=False)
    below_separate = admin.create_dataverse(separate, published=False)
    Dataverse.objects.filter(alias__in=[inheriting, below_separate]).update(permission_root=False)
    grant(stranger, "member", other)
    assert offered(stranger) == []

    grant(stranger, "dsContributor", lab)

    assert offered(stranger) == [lab, inheriting]
    assert offered(admin) == ["root", lab, other, inheriting, separate, below_separate]


def test_the_lists_take_as_many_queries_however_long_they_are(admin, stranger):
    def count():
        Sword(stranger).create()
        grant(stranger, "dsContributor", admin.create_dataverse())
        offered(stranger)
        with CaptureQueriesContext(connection) as queries:
            lengths = len(offered(stranger)), len(titles(stranger, "root"))
        return len(queries), lengths

    grant(stranger, "dsContributor", "root")
    counts = [count() for _ in range(4)]
    assert counts == [(counts[0][0], (made + 1, made)) for made in range(1, 5)]


def test_a_depositor_lists_the_datasets_whose_drafts_they_see(admin, stranger):
    lab = admin.create_dataverse()
    admin.create_dataverse(lab)
    admin.publish(foreign := admin.create_dataset(lab, title="Released"))
    admin.edit(foreign, title="Secret <draft>")
    assert "not permitted" in summary(Sword(stranger).get(f"collection/dataverse/{lab}"), 403)
    grant(stranger, "dsContributor", lab)
    Sword(stranger).create(lab, title="Mine")

    assert titles(stranger, lab) == ["Mine"]
    grant(stranger, "curator", lab)
    assert titles(stranger, lab) == titles(admin, lab) == ["Secret <draft>", "Mine"]


def test_a_dataverse_is_published_by_its_administrator_only(admin, sword, stranger):
    def released():
        return document(sword.get(f"collection/dataverse/{lab}")).findtext("{*}dataverseHasBeenReleased")

    lab = admin.create_dataverse(published=False)
    summary(Sword(stranger).post(f"edit/dataverse/{lab}", headers=COMPLETE), 403)
    assert "In-Progress: false" in summary(sword.post(f"edit/dataverse/{lab}"), 400)
    assert released() == "false"

    document(sword.post(f"edit/dataverse/{lab}", headers=COMPLETE))

    assert released() == "true"
    assert data(stranger.get(f"dataverses/{lab}"))["alias"] == lab


@pytest.mark.parametrize("header", ["", "Basic", "Basic d3Jvbmc6", "Basic a", "Basic /w==", "Basic ADo=", "Digest x"])
def test_missing_or_wrong_credentials_get_a_challenge(guest, header):
    answer = Sword(guest).get("service-document", headers={"Authorization": header})
    assert "API" in summary(answer, 401)
    assert answer.headers["WWW-Authenticate"].startswith("Basic ")


def test_a_password_is_no_substitute_for_the_token(admin, guest):
    admin.create_user("keeper", password="a long password")
    assert summary(Sword(guest).get("service-document", auth=("keeper", "a long password")), 401) == "Bad API key"


@pytest.mark.parametrize(
    ("method", "path", "headers", "status", "name"),
    [
        ("GET", "nowhere", {}, 404, "NotFound"),
        ("GET", "collection/dataverse/nowhere", {}, 404, "NotFound"),
        ("GET", "collection/dataverse/a%00b", {}, 400, "ErrorBadRequest"),
        ("GET", "statement/study/doi:10.5072/NONE", {}, 404, "NotFound"),
        ("GET", "edit/study/%01<x>", {}, 400, "ErrorBadRequest"),
        ("DELETE", "edit-media/file/x", {}, 400, "ErrorBadRequest"),
        ("DELETE", "edit-media/file/999999", {}, 404, "NotFound"),
        ("DELETE", "service-document", {}, 405, "MethodNotAllowed"),
        ("GET", "service-document", {"On-Behalf-Of": "someone"}, 412, "MediationNotAllowed"),
    ],
)
def test_errors_are_sword_documents(sword, method, path, headers, status, name):
    answer = sword.request(method, path, headers=headers)
    assert summary(answer, status)
    assert document(answer, status).get("href").endswith(f"/error/{name}")
