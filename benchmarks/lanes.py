"""How long a mail, and another user's table, wait behind a zip of many tables."""

import statistics
import time
from contextlib import contextmanager

from aiosmtpd.controller import Controller

from apps.tabular.reader import IDLE_SECONDS
from benchmarks.sites import megabytes, scratch_site, settle
from tests.support.api import data, unique
from tests.support.ckan import Ckan
from tests.support.servers import free_port, wait_until
from tests.support.sword import zipped

TABLES = 1000
ROUNDS = 3


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.extend(envelope.rcpt_tos)
        return "250 OK"


@contextmanager
def mail_server():
    """Gives its URL, and the list of those whom it has had mail for."""
    inbox, port = Inbox(), free_port()
    server = Controller(inbox, "127.0.0.1", port)
    server.start()
    try:
        yield f"smtp://127.0.0.1:{port}", inbox
    finally:
        server.stop()


def queue(options, folder, verdicts):
    """Each is timed from its request until it is done: alone, and then while the zip's tables wait."""
    count = min(TABLES, options.files[-1])
    with mail_server() as (url, inbox), scratch_site(folder / "queue", DATAVERSE_EMAIL_URL=url) as site:
        admin = site.start().admin
        other, lab, dataset = admin.create_user(), admin.create_dataverse(), admin.create_dataset()
        data(admin.post(f"datasets/{dataset}/assignments", json={"assignee": other.identifier, "role": "contributor"}))

        def mail():
            address = f"{unique('newcomer')}@example.org"
            Ckan(admin).user_invite(email=address, group_id=lab, role="member")
            wait_until(lambda: address in inbox, "the mail", seconds=600)

        def table():
            file = other.add_file(dataset, "tides.csv", _csv(0))
            wait_until(lambda: other.get(f"files/{file}/dataTables").is_success, "the table", seconds=600)

        works = {"a mail": mail, "another user's table": table}
        settle(site)
        alone = {what: statistics.median(_seconds(work) for _ in range(ROUNDS)) for what, work in works.items()}
        many = zipped({f"{number}.csv": _csv(number) for number in range(count)})
        data(admin.upload(f"datasets/{admin.create_dataset()}/add", "tables.zip", many))
        began = time.perf_counter()
        rounds = [{what: _seconds(work) for what, work in works.items()} for _ in range(ROUNDS)]
        left = len(Ckan(admin).job_list())
        settle(site)
        wait_until(lambda: not Ckan(admin).job_list(), "the tables", seconds=1800)
        print(f"{count:,} tables took {time.perf_counter() - began:.0f} s, and {left:,} still waited after the timing")
        for what in works:
            worst = max(seconds[what] for seconds in rounds)
            print(f"{what}: {alone[what]:.2f} s alone, and at worst {worst:.2f} s behind them")
            verdicts.at_most(f"{what} behind {count:,} tables, more than alone", worst - alone[what], 3, "s")
        time.sleep(IDLE_SECONDS + 2)
        verdicts.at_most("memory, once every lane has worked", megabytes(site), 300, "MB")


def _csv(number):
    return b"station,level\nnorth,%d\nsouth,2\n" % number


def _seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
