"""Sends a large file to a scratch server and fetches it back. Fails on a wrong checksum, or on too much memory.

From the root of a clone, on Linux, with requirements-dev.txt installed:  python -m benchmarks.large_file
"""

import argparse
import hashlib
import os
import random
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from tests.support.api import Api, data
from tests.support.servers import Installation, wait_until

MIB, MB = 2**20, 10**6
MOST_GROWTH = 100 * MB
OPENING = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="large.bin"\r\n\r\n'
CLOSING = b"\r\n--edge--\r\n"


def content(mib: int) -> Iterator[bytes]:
    """Each MiB differs, so that one out of place changes the checksum."""
    noise = random.Random(0).randbytes(MIB - 8)
    return (number.to_bytes(8) + noise for number in range(mib))


def md5_of(pieces: Iterator[bytes]) -> str:
    digest = hashlib.md5(usedforsecurity=False)
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()


def memory(pid: int, measure: str) -> int:
    """VmRSS is what is resident now, and VmHWM the most that ever was."""
    return int(re.findall(rf"{measure}:\s+(\d+) kB", Path(f"/proc/{pid}/status").read_text())[0]) * 1024


def children(pid: int) -> list[int]:
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def send(api: Api, dataset: int, mib: int) -> dict:
    headers = {
        "Content-Type": "multipart/form-data; boundary=edge",
        "Content-Length": str(len(OPENING) + mib * MIB + len(CLOSING)),
    }
    body = chain([OPENING], content(mib), [CLOSING])
    return data(api.post(f"datasets/{dataset}/add", content=body, headers=headers, timeout=None))["files"][0][
        "dataFile"
    ]


def fetch(api: Api, file: int) -> str:
    with api.stream("GET", f"access/datafile/{file}", timeout=None) as response:
        return md5_of(response.raise_for_status().iter_raw())


def measure(site: Installation, mib: int) -> bool:
    server, expected = site.process.pid, md5_of(content(mib))
    dataset = site.admin.create_dataset()
    wait_until(lambda: len(children(server)) >= 2, "both workers")
    processes = {"client": os.getpid(), "server": server}
    processes |= {f"child {number}": pid for number, pid in enumerate(children(server), 1)}
    before = {name: memory(pid, "VmRSS") for name, pid in processes.items()}

    began = time.perf_counter()
    file = send(site.admin, dataset, mib)
    sent = time.perf_counter()
    fetched = fetch(site.admin, file["id"])
    ended = time.perf_counter()

    print(f"{file['filesize']:,} bytes\nMD5 sent {expected}, recorded {file['md5']}, fetched {fetched}")
    for direction, seconds in (("up", sent - began), ("down", ended - sent)):
        print(f"{direction:8} {seconds:6.1f} s  {mib * MIB / MB / seconds:5.0f} MB/s")
    growth = {name: memory(pid, "VmHWM") - before[name] for name, pid in processes.items()}
    for name, grown in growth.items():
        print(f"{name:8} {before[name] / MB:6.1f} MB before, peak {grown / MB:+.1f} MB")
    return expected == file["md5"] == fetched and max(growth.values()) <= MOST_GROWTH


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mib", type=int, default=2048, help="the file's size (%(default)s)")
    parser.add_argument("--folder", help="where the scratch home goes: on the disk to measure, and not in a tmpfs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        site = Installation(Path(scratch).resolve(), DATAVERSE_S3_BUCKET="")
        try:
            site.run("setup").check_returncode()  # apart, or hashing the first password would be the peak
            passed = measure(site.start(), options.mib)
        finally:
            site.stop()
    sys.exit(None if passed else f"Failed: a checksum differs, or a process grew by more than {MOST_GROWTH // MB} MB.")


if __name__ == "__main__":
    main()
