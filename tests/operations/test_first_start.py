import re
import stat
from concurrent.futures import ThreadPoolExecutor

from tests.support.api import data, refusal
from tests.support.bodies import dataverse_body


def printed(what, output):
    return re.search(rf"{what}: +(\S+)", output)[1]


def test_the_first_start_prints_credentials_that_work_and_publishes_the_root(live):
    password = printed("Password", live.log)

    me = data(live.guest.using(printed("API token", live.log)).get("users/:me"))
    by_password = data(live.guest.get("builtin-users/dataverseAdmin/api-token", params={"password": password}))

    assert (me["identifier"], me["superuser"]) == ("@" + printed("Superuser", live.log), True)
    assert by_password["message"] == live.token
    assert data(live.guest.get("dataverses/:root"))["alias"] == "root"


def test_only_the_servers_own_user_can_read_the_home_folder(live):
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (live.home, live.home / "secret_key")]
    assert modes == [0o700, 0o600]


def test_a_later_start_prints_no_credentials_and_changes_nothing(fresh):
    def state():
        paths = ["dataverses/root", "dataverses/root/contents", "admin/settings", f"datasets/{dataset}/versions"]
        answers = [str(data(fresh.admin.get(path))).replace(fresh.url, "") for path in paths]
        return fresh.token, (fresh.home / "secret_key").read_text(), answers

    password = printed("Password", fresh.start().log)
    fresh.admin.set_setting(":DatasetPublishPopupCustomText", "Are you sure?")
    dataset = fresh.admin.create_dataset()
    file = fresh.admin.add_file(dataset, content=b"kept\n")
    fresh.admin.publish(dataset)
    before = state()

    fresh.stop()
    fresh.start()

    assert fresh.log == f"Serving at {fresh.url}  (API reference: {fresh.url}/api/docs)\n"
    assert state() == before
    assert fresh.guest.get(f"access/datafile/{file}").content == b"kept\n"
    by_password = fresh.guest.get("builtin-users/dataverseAdmin/api-token", params={"password": password})
    assert data(by_password)["message"] == fresh.token


def test_of_two_first_starts_at_once_only_one_creates_the_installation(fresh):
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(fresh.run, ["setup", "setup"]))

    assert [(result.returncode, result.stderr) for result in results] == [(0, ""), (0, "")]
    assert sorted("API token" in result.stdout for result in results) == [False, True]


def test_the_demo_is_published_once_however_often_it_is_asked_for(fresh):
    def demo():
        listed = data(fresh.guest.get(printed("Demo datasets", fresh.log)))
        files = [file["dataFile"] for item in listed for file in fresh.guest.version(item["id"], "1.0")["files"]]
        return listed, data(fresh.admin.get("dataverses/root/contents")), [(f["id"], f["filesize"]) for f in files]

    fresh.start("--demo")
    first = listed, in_root, files = demo()
    assert (len(listed), len(in_root), bool(files)) == (4, 1, True)
    for file_id, size in files:
        assert len(fresh.guest.get(f"access/datafile/{file_id}").content) == size > 0

    fresh.stop()
    fresh.start("--demo")

    assert demo() == first


def test_after_setup_without_a_root_the_api_creates_it_once(fresh):
    token = printed("API token", fresh.run("setup", "--no-root").stdout)
    fresh.start()
    assert fresh.token == token
    refusal(fresh.admin.get("dataverses/:root"), 404)
    refusal(fresh.guest.post("dataverses", json=dataverse_body("campus")), 401)

    data(fresh.admin.post("dataverses", json=dataverse_body("campus")), 201)
    data(fresh.admin.post("dataverses/:root/actions/:publish"))

    assert data(fresh.guest.get("dataverses/:root"))["alias"] == "campus"
    assert fresh.admin.publish(fresh.admin.create_dataset("campus"))["versionState"] == "RELEASED"
    assert "already exists" in refusal(fresh.admin.post("dataverses", json=dataverse_body("second")), 403)
