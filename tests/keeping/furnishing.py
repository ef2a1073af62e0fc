"""Fills the installation that the environment names with the permission table's world, and some awkward values.

Run it as a module. It prints every read of the table as JSON, ready to be sent to any copy of that installation.
"""

import json
import os
import re
from datetime import UTC, datetime

import django
import httpx

CALLERS = ("guest", "member", "superuser")  # a read is made by the superuser, and by the first of these who may
# These write, or tell of the running server and not of what it keeps.
NOT_READS = re.compile(r"^/api/admin/index|^/(healthz|readyz|metrics)|^/api/(docs|openapi)|get_site_user")
FAR_OFF = datetime(2999, 1, 1, tzinfo=UTC)
AWKWARD = "Gezeiten 潮汐 🌊 'a' \"b\" \\ %s <i>"


def add_awkward_things(api):
    """Gives the paths that read them."""
    from tests.support.api import data
    from tests.support.ckan import Ckan
    from tests.support.files import deaccession, embargo, replace_file, zip_of
    from tests.support.pictures import picture

    ckan, lab = Ckan(api), api.create_dataverse()
    ckan.organization_patch(id=lab, files={"image_upload": ("logo.gif", picture("gif"))})
    logo = ckan.organization_show(id=lab)["image_url"]
    dataset = api.create_dataset(lab, title=AWKWARD, notesText="One line\r\nand\tanother")
    replaced = api.add_file(dataset, "Größe 潮.bin", bytes(range(256)), directoryLabel="a/b", categories=["Data"])
    data(api.upload(f"datasets/{dataset}/add", "all.zip", zip_of({"x/one.txt": b"1", "two.txt": b"2"})))
    data(embargo(api, dataset, [api.add_file(dataset, "later.txt", b"later")], reason=AWKWARD))
    api.publish(dataset)
    replace_file(api, replaced, "Größe 潮.bin", bytes(range(255)))
    api.publish(dataset)
    api.edit(dataset, title="Tides, revised")
    api.publish(dataset, "minor")
    data(deaccession(api, dataset, "1.0"))
    api.get(f"access/datafile/{replaced}").raise_for_status()
    extras = [{"key": key, "value": AWKWARD} for key in ("zebra", "a long key", "ab")]
    package = ckan.new_package(
        lab, extras=extras, tags=[{"name": "tide"}], resources=[{"url": "https://example.org/a"}]
    )
    ckan.resource_patch(id=package["resources"][0]["id"], zebra=1.5, nested={"none": None, "big": 2**60})
    ckan.follow_dataset(id=package["id"])
    ckan.rating_create(package=package["id"], rating=4)
    ckan.term_translation_update(term="river", term_translation="joki", lang_code="fi")
    exports = [
        f"datasets/export?exporter={name}&persistentId={api.pid(dataset)}"
        for name in data(api.get("info/exportFormats"))
    ]
    data(api.delete(f"datasets/{api.create_dataset(lab)}"))  # whose id must not be given out again
    return [
        f"datasets/{dataset}/versions",
        f"access/dataset/{dataset}",
        f"files/{replaced}/downloadCount",
        f"pictures/{logo}",
        f"3/action/package_show?id={package['id']}",
        f"3/action/package_activity_list?id={package['id']}",
        "search?q=潮汐",
        "search?q=*&sort=name&order=asc&per_page=100&show_facets=true",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        *exports,
    ]


def is_read(row):
    from apps.ckan_api.protocol.registry import all_actions

    called = re.match(r"/api/(?:3/)?action/(\w+)", row.path)
    return (all_actions()[called[1]].reads if called else row.method == "GET") and not NOT_READS.search(row.path)


def as_sent(rows, world):
    from tests.support.api import Api

    sent = []

    def note(request):
        headers = {
            name: value
            for name, value in request.headers.items()
            if name in ("x-dataverse-key", "cookie", "content-type")
        }
        sent.append(
            {
                "method": request.method,
                "path": request.url.raw_path.decode(),
                "headers": headers,
                "content": request.read().decode(),
            }
        )
        return httpx.Response(204)

    for who in CALLERS:
        caller = world.callers[who]
        api = Api(caller.url, caller.token, transport=httpx.MockTransport(note), identifier=caller.identifier)
        for row in rows:
            if who == "superuser" or who == next((one for one in CALLERS if one in row.allowed), None):
                row.send(api, world.names)
                sent[-1]["caller"] = who
    return sent


def furnish():
    from django.conf import settings
    from django.contrib.sessions.models import Session
    from django.core.management import call_command
    from django_tasks_db.models import DBTaskResult

    from apps.files.counting import write_counts
    from apps.operations.first_start import create_admin_and_root
    from apps.operations.upkeep import CHORES
    from apps.users.models import ApiToken, User
    from dataverse_py.wsgi import application
    from tests.permissions.rows import EVERYONE, Row
    from tests.permissions.table import all_rows
    from tests.permissions.world import build_world
    from tests.support.api import Api

    call_command("migrate", verbosity=0)
    transport = httpx.WSGITransport(application)
    admin = Api(settings.SITE_URL, create_admin_and_root().token, transport=transport, identifier="@dataverseAdmin")
    world = build_world(admin)
    own = [Row(f"GET {path}", EVERYONE) for path in add_awkward_things(admin)]
    write_counts()
    for chore in [*CHORES] * 2:
        chore()
    # So that neither time nor reading changes an answer.
    ApiToken.objects.exclude(expires_at=None).update(expires_at=FAR_OFF)
    Session.objects.update(expire_date=FAR_OFF)
    User.objects.update(last_api_use=FAR_OFF)
    DBTaskResult.objects.filter(pk=world.names["job"]).update(run_after=FAR_OFF)
    return as_sent([*filter(is_read, all_rows()), *own], world)


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")
    django.setup()
    print(json.dumps(furnish()))
