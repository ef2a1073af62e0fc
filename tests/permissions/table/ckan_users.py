from datetime import timedelta

from django.utils import timezone

from apps.core.mail import deliver
from tests.permissions.rows import ADMIN, EVERYONE, MEMBER, SIGNED_IN, SUPERUSER, action
from tests.support.api import PASSWORD
from tests.support.ckan import Ckan

REPORT = {"entity_type": "package", "task_type": "check", "key": "links"}
OWNER = SUPERUSER | {"stranger"}  # {owner} is the stranger


def furnish(world):
    site, owner = Ckan(world.callers["superuser"]), world.callers["stranger"].identifier[1:]
    later = deliver.using(run_after=timezone.now() + timedelta(days=1))  # so that it is still waiting
    names = {"owner": owner, "job": later.enqueue("someone@example.org", "Subject", "Body").id}
    names["named_token"] = site.api_token_create(user=owner, name="scripts")["id"]
    for kind in ("public_package", "private_resource", "lab"):
        names[f"{kind}_status"] = site.task_status_update(entity_id=world.names[kind], **REPORT)["id"]
    return names


ROWS = [
    action("user_list", EVERYONE),
    action("user_list", SUPERUSER, email="someone@example.org"),
    action("user_autocomplete", EVERYONE, q="user"),
    action("user_show", EVERYONE, id="{owner}", include_datasets=True),
    action("user_show", SIGNED_IN),
    action("get_site_user", SUPERUSER),
    action("user_create", SUPERUSER, name="new", email="new@example.org", password=PASSWORD),
    action("user_update", OWNER, id="{owner}", about="Changed"),
    action("user_patch", OWNER, id="{owner}", about="Changed"),
    action("user_patch", SUPERUSER, id="{owner}", sysadmin=True),
    action("user_generate_apikey", OWNER, id="{owner}"),
    action("user_delete", SUPERUSER, id="{owner}"),
    action("user_invite", ADMIN, email="new@example.org", group_id="{lab}", role="editor"),
    action("api_token_create", OWNER, user="{owner}", name="new"),
    action("api_token_list", SIGNED_IN),
    action("api_token_list", OWNER, user_id="{owner}"),
    action("api_token_revoke", OWNER, jti="{named_token}"),
    action("site_read", EVERYONE),
    action("status_show", EVERYONE),
    action("config_option_list", SUPERUSER),
    action("config_option_show", SUPERUSER, key="ckan.site_title"),
    action("config_option_update", SUPERUSER, **{"ckan.site_title": "Changed"}),
    action("task_status_show", EVERYONE, id="{public_package_status}"),
    action("task_status_show", MEMBER, id="{private_resource_status}"),
    action("task_status_show", SUPERUSER, id="{lab_status}"),
    action("task_status_update", SUPERUSER, entity_id="new", **REPORT),
    action("task_status_update_many", SUPERUSER, data=[{"entity_id": "new", **REPORT}]),
    action("task_status_delete", SUPERUSER, id="{public_package_status}"),
    action("job_list", SUPERUSER),
    action("job_show", SUPERUSER, id="{job}"),
    action("job_cancel", SUPERUSER, id="{job}"),
    action("job_clear", SUPERUSER),
]
