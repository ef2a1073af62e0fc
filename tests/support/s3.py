"""An S3 server on loopback, and the environment that keeps boto from looking anywhere else."""

import hashlib
import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager

import boto3
import httpx

from tests.support.api import data, unique
from tests.support.servers import wait_until

PART = 5 * 2**20  # the least that S3 takes
SEALED_OFF = {
    "AWS_ACCESS_KEY_ID": "testing",
    "AWS_SECRET_ACCESS_KEY": "testing",
    "AWS_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    "AWS_MAX_ATTEMPTS": "1",
    "no_proxy": "127.0.0.1",
}


@contextmanager
def s3_server(folder):
    """Gives its URL. It is moto's, unless DATAVERSE_TEST_S3_URL names another."""
    if given := os.environ.get("DATAVERSE_TEST_S3_URL"):
        yield given.rstrip("/")
        return
    log = folder / "moto.log"
    with log.open("w") as output:
        command = [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", "0"]
        process = subprocess.Popen(command, env=os.environ | SEALED_OFF, stdout=output, stderr=output)

    def address():
        assert process.poll() is None, log.read_text()
        return re.search(r"Running on (http://127\.0\.0\.1:\d+)\s", log.read_text())

    try:
        yield wait_until(address, "moto to start")[1]
    finally:
        process.kill()
        process.wait()


class Bucket:
    """A new bucket. Its variables are put into this process's environment, which servers inherit."""

    def __init__(self, endpoint, monkeypatch):
        self.name, self.endpoint = unique("bucket-"), endpoint
        own = {"AWS_ENDPOINT_URL": endpoint, "DATAVERSE_S3_BUCKET": self.name, "DATAVERSE_S3_PART_MIB": "5"}
        for name, value in (SEALED_OFF | own).items():
            monkeypatch.setenv(name, value)
        self.client = boto3.client("s3", endpoint_url=endpoint, region_name="us-east-1")
        self.client.create_bucket(Bucket=self.name)

    def objects(self):
        """Their keys."""
        return {item["Key"] for item in self.client.list_objects_v2(Bucket=self.name).get("Contents", [])}

    def unfinished(self):
        return [item["Key"] for item in self.client.list_multipart_uploads(Bucket=self.name).get("Uploads", [])]

    def request(self, method, url, **options):
        """A call to a signed URL, with no credentials."""
        assert url.startswith(f"{self.endpoint}/{self.name}/")
        return httpx.request(method, url, trust_env=False, timeout=90, **options)

    def download(self, api, file, **headers):
        redirect = api.get(f"access/datafile/{file}", headers=headers)
        assert redirect.status_code == 303, redirect.text
        return self.request("GET", redirect.headers["Location"], headers=headers)

    def put(self, ticket, content):
        """Sends the bytes to a ticket's URL or URLs. Gives the ETags by part."""
        size, headers = ticket["partSize"], {"x-amz-tagging": "dv-state=temp"} if "url" in ticket else {}
        etags = {}
        for number, url in (ticket.get("urls") or {"1": ticket["url"]}).items():
            part = content[(int(number) - 1) * size : int(number) * size]
            etags[number] = self.request("PUT", url, content=part, headers=headers).raise_for_status().headers["ETag"]
        return etags

    def send(self, api, dataset, content, name="notes.txt", **more):
        """A whole direct upload. Gives the item for jsonData; None drops a key from it."""
        ticket = ticket_for(api, dataset, len(content))
        etags = self.put(ticket, content)
        if "complete" in ticket:
            data(api.put(api.url + ticket["complete"], content=json.dumps(etags)))
        return item_for(ticket, content, name) | more


def ticket_for(api, dataset, size):
    return data(api.get(f"datasets/{dataset}/uploadurls", params={"size": size}))


def item_for(ticket, content, name="notes.txt"):
    md5 = hashlib.md5(content).hexdigest()
    return {"storageIdentifier": ticket["storageIdentifier"], "fileName": name, "md5Hash": md5}


def post_json_data(api, path, json_data):
    return api.post(path, files={"jsonData": (None, json.dumps(json_data))})
