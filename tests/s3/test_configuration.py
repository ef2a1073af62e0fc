import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from dataverse_py import file_storage
from tests.support.servers import REPOSITORY


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "boto3", None)
    with pytest.raises(ImproperlyConfigured, match="Install the s3 extra"):
        file_storage.backend("files")


def test_a_site_on_disk_never_imports_boto(fresh):
    script = (
        "import sys, dataverse_py.wsgi, dataverse_py.urls; print({'botocore', 'storages'} & set(sys.modules) or None)"
    )
    environment = fresh.environment | {"DJANGO_SETTINGS_MODULE": "dataverse_py.settings", "DATAVERSE_SECRET_KEY": "k"}
    ran = subprocess.run([sys.executable, "-c", script], env=environment, cwd=REPOSITORY, capture_output=True)
    assert ran.stdout == b"None\n", ran.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATAVERSE_S3_PART_MIB", "4"),
        ("DATAVERSE_S3_PART_MIB", "1G"),
        ("AWS_ENDPOINT_URL", "127.0.0.1:9000"),
        ("AWS_S3_ADDRESSING_STYLE", "both"),
    ],
)
def test_a_bad_variable_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        file_storage.part_bytes(), file_storage.backend("files")


def test_a_bucket_is_given_by_its_bare_name():
    with pytest.raises(ImproperlyConfigured, match="bare name"):
        file_storage.backend("s3://files")
