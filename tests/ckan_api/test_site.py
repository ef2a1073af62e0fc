"""The site's status and options, task statuses, and jobs."""

import uuid

import pytest
from django_tasks_db.models import DBTaskResult

from apps.core.mail import send_later
from apps.operations.queue import run_next_task
from apps.tabular.models import DataTable
from tests.support.api import data
from tests.support.ckan import Ckan

NAMES = {"entity_id": "harvest", "task_type": "check", "key": "links"}
REPORT = NAMES | {"entity_type": "source"}


@pytest.fixture
def site(admin):
    return Ckan(admin)


def test_options_are_the_sites_settings(site, admin, public):
    assert public.site_read() is True
    assert public.status_show()["site_title"] == data(admin.get("dataverses/root"))["name"]
    options = dict.fromkeys(site.config_option_list(), "2") | {"ckan.site_title": "Tides", "ckan.site_about": " A\n"}
    assert site.config_option_update(**options) == options
    assert {key: site.config_option_show(key=key) for key in options} == options
    assert data(admin.get("admin/settings"))[":InstallationName"] == public.status_show()["site_title"] == "Tides"
    site.config_option_update(**{"ckan.site_description": None})
    assert public.status_show()["site_description"] == ""


@pytest.mark.parametrize(
    "wrong",
    [
        {"ckan.site_url": "x"},
        {"ckan.site_logo": "javascript:x"},
        {"ckan.site_about": "x" * 100_001},
        {"ckan.site_about": []},
    ],
    ids=lambda wrong: str(wrong)[:30],
)
def test_a_wrong_option_stops_the_whole_update(site, wrong):
    assert next(iter(wrong)) in str(site.refused("config_option_update", 409, **{"ckan.site_title": "Tides"} | wrong))
    assert site.config_option_show(key="ckan.site_title") != "Tides"


def test_other_settings_are_not_options(site):
    assert "key" in site.refused("config_option_show", 409, key="BuiltinUsers.KEY")


def test_a_task_status_is_made_changed_and_deleted(site):
    first = site.task_status_update(**REPORT, value={"broken": 2}, state="running")
    second = site.task_status_update(**REPORT, state="done", last_updated="2025-01-31T14:00:00+02:00")
    assert second == first | {"state": "done", "last_updated": "2025-01-31T12:00:00.000000"}
    assert site.task_status_show(**NAMES) == site.task_status_show(id=first["id"]) == second
    assert site.task_status_update(**second | {"key": "other"})["id"] == first["id"]
    site.refused("task_status_show", 404, **NAMES)
    site.task_status_delete(id=first["id"])
    site.refused("task_status_show", 404, id=first["id"])
    site.refused("task_status_delete", 404, id="nothing")
    assert site.refused("task_status_show", 409, key="links").keys() == {"entity_id", "task_type", "__type"}


@pytest.mark.parametrize(
    ("wrong", "status"),
    [
        ({"id": str(uuid.UUID(int=1))}, 409),
        ({"key": "x" * 201}, 409),
        ({"key": None}, 409),
        ({"last_updated": "0001-01-01T00:00+05:00"}, 409),
        ({"value": "x" * 100_001}, 413),
    ],
    ids=lambda value: str(value)[:20],
)
def test_many_statuses_are_saved_all_or_none(site, wrong, status):
    site.refused("task_status_update_many", status, data=[REPORT, REPORT | wrong])
    site.refused("task_status_show", 404, **NAMES)
    saved = site.task_status_update_many(data=[REPORT, REPORT | {"key": "size"}])
    assert [one["key"] for one in saved] == ["links", "size"]


def test_jobs_are_listed_without_their_arguments(site):
    send_later(["someone@example.org"], "Subject", "Body")
    (job,) = site.job_list()
    assert (job["title"], job["queue"], job["state"]) == ("deliver", "default", "ready")
    assert "someone" not in str(job)
    assert [site.job_show(id=job["id"])] == site.job_list(queues=["default"]) == [job]
    assert site.job_list(queues=["other"]) == []
    run_next_task("test")
    assert (site.job_list(), site.job_show(id=job["id"])["state"]) == ([], "successful")
    site.refused("job_cancel", 409, id=job["id"])
    site.refused("job_show", 404, id="nothing")


def test_a_cancelled_description_says_so_and_can_be_asked_for_again(site, admin, dataset):
    file = admin.add_file(dataset, "tides.csv", b"a,b\n1,2\n")
    (job,) = site.job_list()
    site.job_cancel(id=job["id"])
    site.refused("job_show", 404, id=job["id"])
    table = DataTable.objects.get(pk=file)
    assert (table.status, "cancelled" in table.reason) == ("failed", True)
    data(admin.post(f"files/{file}/reingest"))
    assert len(site.job_list()) == 1


def test_clearing_spares_running_jobs_and_other_queues(site):
    send_later(["a@example.org", "b@example.org"], "Subject", "Body")
    running = site.job_list()[0]["id"]
    DBTaskResult.objects.filter(pk=running).update(status="RUNNING")
    assert (site.job_clear(queues=["other"]), len(site.job_list())) == (["other"], 1)
    assert site.job_clear() == ["default"]
    assert [str(job.pk) for job in DBTaskResult.objects.all()] == [running]
