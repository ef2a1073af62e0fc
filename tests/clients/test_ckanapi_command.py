"""The ckanapi command copies a portal from one installation into another."""

import base64
import json
import os
import subprocess
import sysconfig

import pytest

from tests.support.ckan import Ckan
from tests.support.servers import installation

LOGO = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)
LEVELS = b"pier,level\nnorth,1.5\n"
MEMBER = "harbourmaster"  # has an account in both installations
# What each installation sets for itself.
LOCAL = {"created", "last_modified", "metadata_created", "metadata_modified", "persistent_id", "creator_user_id"}
# What to copy, in order, with the options of dump and of load.
COPIES = {
    "organizations": (["--include-users"], ["--upload-logo"]),
    "groups": (["--include-users"], ["--upload-logo"]),
    "datasets": (["--include-private"], ["--upload-resources"]),
}


def ckanapi(site, *arguments, records=()):
    """Returns the records that it prints."""
    # It starts its workers by name.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        ["ckanapi", *arguments, "--remote", site.url, "--apikey", site.token],
        input="".join(json.dumps(record) + "\n" for record in records),
        env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def portable(value, site):
    """Without what must differ between installations. An uploaded logo has a new name, and a user a new id."""
    if isinstance(value, list):
        return [portable(item, site) for item in value]
    if not isinstance(value, dict):
        return value.removeprefix(site.url) if isinstance(value, str) else value
    kept = {key: portable(item, site) for key, item in value.items() if key not in LOCAL}
    kept |= {key: None for key in ("image_url", "image_display_url") if not (value.get(key) or "").startswith("https:")}
    if "users" in value:
        kept["users"] = sorted((user["name"], user["capacity"]) for user in value["users"])
    return kept


def fill(ckan):
    about = {"title": "Côte <&>", "description": "By the sea", "extras": [{"key": "since", "value": "1904"}]}
    about["users"] = [{"name": MEMBER, "capacity": "editor"}]
    ckan.organization_create(name="copied-port", **about)
    ckan.organization_patch(id="copied-port", files={"image_upload": ("logo.png", LOGO)})
    ckan.group_create(name="copied-water", **about)
    ckan.group_patch(id="copied-water", files={"image_upload": ("logo.png", LOGO)})
    ckan.group_create(name="copied-coast", image_url="https://example.org/coast.png")
    ckan.new_package("copied-port", name="copied-plans", private=True, resources=[{"url": "https://example.org/p"}])
    ckan.new_package("copied-port", name="copied-ferries", groups=[{"name": "copied-coast"}])
    ckan.new_package(
        "copied-port",
        name="copied-tides",
        title="Tides, día y noche",
        license_id="cc-by",
        tags=[{"name": "sea"}],
        extras=[{"key": "datum", "value": "chart"}],
        groups=[{"name": "copied-water"}, {"name": "copied-coast"}],
        resources=[{"url": "https://example.org/map.png", "name": "Map", "scale": 500}],
        relationships_as_object=[{"subject": "copied-ferries", "type": "depends_on", "comment": "At low water"}],
    )
    ckan.resource_create(package_id="copied-tides", name="Levels", files={"upload": ("levels.csv", LEVELS)})


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("source")) as site:
        site.start().admin.create_user(MEMBER)
        fill(Ckan(site.admin))
        yield site


@pytest.fixture(scope="module")
def dumps(source, live):
    """Of the source, after they were loaded into the shared server."""
    live.admin.create_user(MEMBER)
    made = {things: ckanapi(source, "dump", things, "--all", *options) for things, (options, _) in COPIES.items()}
    for things, (_, options) in COPIES.items():
        ckanapi(live, "load", things, *options, records=made[things])
    return made


def dumped_again(site, things, records):
    return ckanapi(site, "dump", things, *(record["id"] for record in records), *COPIES[things][0])


@pytest.mark.parametrize(("things", "count"), [("organizations", 1), ("groups", 2), ("datasets", 3)])
def test_what_was_dumped_and_loaded_is_dumped_the_same_under_the_same_ids(source, live, dumps, things, count):
    assert len(dumps[things]) == count
    assert portable(dumped_again(live, things, dumps[things]), live) == portable(dumps[things], source)


def test_uploads_are_served_by_the_new_installation(live, dumps):
    address = Ckan(live.guest).package_show(id="copied-tides")["resources"][1]["url"]
    assert (address.startswith(live.url), live.guest.get(address).content) == (True, LEVELS)


def test_logos_are_served_by_the_new_installation(live, dumps):
    ckan = Ckan(live.guest)
    for shown in (ckan.organization_show(id="copied-port"), ckan.group_show(id="copied-water")):
        assert shown["image_display_url"].startswith(live.url)
        assert live.guest.get(shown["image_display_url"]).content == LOGO


def test_loading_the_datasets_again_updates_them_in_place(source, live, dumps):
    ckanapi(live, "load", "datasets", "--upload-resources", records=dumps["datasets"])
    assert portable(dumped_again(live, "datasets", dumps["datasets"]), live) == portable(dumps["datasets"], source)


def test_search_gives_what_dump_gave(source, live, dumps):
    found = ckanapi(live, "search", "datasets", "fq=organization:copied-port", "sort=name asc", "include_private:true")
    assert portable(found, live) == portable(dumps["datasets"], source)
