"""The installation that the table's calls are made in. A row names its parts in braces, as in `datasets/{draft}`."""

from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from apps.operations.queue import run_next_task
from apps.users.models import User
from tests.permissions.table import topics
from tests.support.access import Group, add_provider, create_ip_group, create_role, create_shib_group, grant, user_with
from tests.support.api import PASSWORD, data
from tests.support.ckan import Ckan
from tests.support.search import link, published, save_search


@dataclass(frozen=True)
class World:
    callers: dict
    names: dict


def build_world(superuser):
    lab = superuser.create_dataverse()
    names = {"lab": lab}  # published; the member, contributor, curator and admin have their roles on it
    for part in (_dataverses, _datasets, _tables, _packages, _curation, _access, _site, _links):
        names |= part(superuser, names)
    callers = {role: user_with(superuser, role, lab) for role in ("member", "contributor", "curator", "admin")}
    callers |= {"guest": superuser.using(None), "stranger": superuser.create_user(), "superuser": superuser}
    callers["preview"] = superuser.using(names["preview_token"])
    for topic in topics():
        names |= topic.furnish(World(callers, names)) if hasattr(topic, "furnish") else {}
    # Noting when a token was last used is the one write that a refused call may make. Now none is due.
    User.objects.update(last_api_use=timezone.now() + timedelta(days=1))
    return World(callers, names)


def _dataverses(api, names):
    """Both are unpublished and empty. The lab's roles reach into the annex, and stop at the vault."""
    return {
        "annex": api.create_dataverse(names["lab"], published=False, permissionRoot=False),
        "vault": api.create_dataverse(names["lab"], published=False),
    }


def _datasets(api, names):
    """`draft` was never published, and has the private URL. `revised` has a release, and a draft after it."""
    draft, revised = api.create_dataset(names["lab"]), api.create_dataset(names["lab"])
    files = {
        "draft_file": api.add_file(draft),
        "public_file": api.add_file(revised, "public.txt", b"public"),
        "restricted_file": api.add_file(revised, "restricted.txt", b"restricted", restrict=True),
    }
    api.publish(revised)
    return files | {
        "unreleased_file": api.add_file(revised, "unreleased.txt", b"unreleased"),
        "draft": draft,
        "draft_pid": api.pid(draft),
        "revised": revised,
        "revised_pid": api.pid(revised),
        "preview_token": data(api.post(f"datasets/{draft}/privateUrl"))["token"],
    }


def _tables(api, names):
    """Described files: two published in a dataset of their own, and one in `draft`."""
    dataset = api.create_dataset(names["lab"])
    tables = {
        "public_table": api.add_file(dataset, "public.csv", b"a,b\n1,2\n"),
        "restricted_table": api.add_file(dataset, "restricted.csv", b"a,b\n3,4\n", restrict=True),
        "draft_table": api.add_file(names["draft"], "draft.csv", b"a,b\n5,6\n"),
    }
    api.publish(dataset)
    while run_next_task("test"):
        pass
    return tables


def _packages(api, names):
    """Each has one resource. `public_package` has no draft waiting."""
    made = {}
    for name, private in (("public", False), ("private", True)):
        package = Ckan(api).new_package(names["lab"], private=private)
        resource = Ckan(api).resource_create(package_id=package["id"], files={"upload": ("a.txt", b"a")})
        made |= {f"{name}_package": package["name"], f"{name}_resource": resource["id"]}
    return made


def _curation(api, names):
    """`submitted` is in review. The requester is waiting for the restricted file, and the grantee has it."""
    submitted, requester, grantee = api.create_dataset(names["lab"]), api.create_user(), api.create_user()
    data(api.post(f"datasets/{submitted}/submitForReview"))
    data(requester.put(f"access/datafile/{names['restricted_file']}/requestAccess"))
    data(api.put(f"access/datafile/{names['restricted_file']}/grantAccess/{grantee.identifier}"))
    return {
        "submitted": submitted,
        "requester": requester.identifier,
        "grantee": grantee.identifier,
        "license": data(api.get("licenses"))[-1]["id"],  # which nothing uses
    }


def _access(api, names):
    """`bystander` is a user to be acted on, who makes no call."""
    lab, bystander = names["lab"], api.create_user(password=PASSWORD).identifier
    return {
        "bystander": bystander[1:],
        "group": Group(api, lab, bystander).alias,
        "role": create_role(api, lab, "DownloadFile")["id"],
        "lab_assignment": grant(api, bystander, "member", lab).rpartition("/")[2],
        "draft_assignment": grant(api, bystander, "member", names["draft"]).rpartition("/")[2],
    }


def _site(api, names):
    api.set_setting(":DatasetPublishPopupCustomText", "Publishing is final.")
    return {
        "global_role": data(api.get("roles/:alias?alias=member"))["id"],
        "ip_group": create_ip_group(api, addresses=["192.0.2.1"])["alias"],
        "shib_group": create_shib_group(api)["id"],
        "provider": add_provider(api, "shib").rpartition("/")[2],
    }


def _links(api, names):
    """No caller has a role on `outside`. It is linked into the lab, and so is its published dataset."""
    outside = api.create_dataverse()
    dataset = published(api, outside)
    for thing in (outside, dataset):
        data(link(api, thing, names["lab"]))
    return {
        "outside": outside,
        "outside_dataset": dataset,
        "outside_draft": api.create_dataset(outside),
        "saved_search": save_search(api, names["lab"], "tide"),
    }
