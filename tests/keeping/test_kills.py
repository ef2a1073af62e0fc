"""The whole server is killed under mixed writes, DATAVERSE_TEST_KILLS times."""

import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from tests.keeping.steps import succeed
from tests.keeping.writers import Writer
from tests.support.api import Api
from tests.support.search import search
from tests.support.servers import wait_until

KILLS = int(os.environ.get("DATAVERSE_TEST_KILLS", "3"))
WRITERS, WRITES_BETWEEN = 4, 15


def test_every_acknowledged_write_outlives_sigkill(fresh):
    users = [fresh.start().admin.create_user().identifier] + [fresh.admin.create_user().identifier for _ in range(4)]
    writers, chance = [Writer(fresh.admin, users, seed) for seed in range(WRITERS)], random.Random(0)

    def acknowledged():
        return sum(sum(list(writer.acknowledged.values())) for writer in writers)

    for _ in range(KILLS):
        enough = acknowledged() + WRITES_BETWEEN
        with ThreadPoolExecutor(WRITERS) as pool:
            running = [pool.submit(writer.write_until_cut_off) for writer in writers]
            try:
                wait_until(lambda: acknowledged() >= enough or any(one.done() for one in running), "writes")  # noqa: B023
                time.sleep(chance.random() / 4)
                ended_early = [one.result() for one in running if one.done()]
            finally:
                fresh.stop()
        assert ([one.result() for one in running], ended_early) == ([None] * WRITERS, [])
        assert "Traceback" not in fresh.log
        fresh.launch()
        for writer in writers:
            writer.api = Api(fresh.url, fresh.token)
            writer.check()

    for writer in writers:
        writer.check(everything=True)
        assert sum(writer.check_search()) == search(writer.api, subtree=writer.lab)["total_count"]
    audit = succeed(fresh, "verify")
    print(f"\n{KILLS} kills. {audit}Acknowledged:", dict(sum((one.acknowledged for one in writers), Counter())))
    print("Cut off:", dict(sum((one.cut_off for one in writers), Counter())))
