import socket

import pytest

from dataverse_py import file_storage
from tests.support.s3 import Bucket, s3_server


@pytest.fixture(scope="session")
def s3_endpoint(tmp_path_factory):
    with s3_server(tmp_path_factory.mktemp("s3")) as endpoint:
        yield endpoint


def configure(settings, name):
    settings.S3_BUCKET, settings.S3_PART_BYTES = name, file_storage.part_bytes()
    settings.STORAGES = settings.STORAGES | {"default": file_storage.backend(name)}


@pytest.fixture
def bucket(s3_endpoint, settings, monkeypatch):
    """The application in this process keeps its files in it."""
    bucket = Bucket(s3_endpoint, monkeypatch)
    configure(settings, bucket.name)
    return bucket


@pytest.fixture
def cut_off(bucket, settings, monkeypatch):
    """Call it to point the application at a port of the test's own, on which nothing listens."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))

        def cut():
            monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
            configure(settings, bucket.name)

        yield cut


@pytest.fixture
def dataset(admin):
    return admin.create_dataset()
