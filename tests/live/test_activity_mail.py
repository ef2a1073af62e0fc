import socket
from concurrent.futures import ThreadPoolExecutor

from tests.support.ckan import Ckan
from tests.support.servers import installation

COUNT_QUEUED = (
    "from django_tasks_db.models import DBTaskResult as Task;"
    "print(Task.objects.filter(task_path='apps.core.mail.deliver').count())"
)


def test_runs_that_overlap_queue_one_message_for_each_user(tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        installation(tmp_path, DATAVERSE_EMAIL_URL=f"smtp://127.0.0.1:{silent.getsockname()[1]}") as site,
    ):
        admin, lab = Ckan(site.start().admin), site.admin.create_dataverse()
        for _ in range(5):
            fan = Ckan(site.admin.create_user())
            fan.user_patch(id=fan.api.identifier[1:], activity_streams_email_notifications=True)
            fan.follow_group(id=lab)
        admin.new_package(lab)
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(lambda _: admin.send_email_notifications(), range(6)))
        assert site.run("shell", "-v0", "-c", COUNT_QUEUED).stdout.strip() == "5"
