"""Chooses where files are kept, by the environment variables."""

import re
from importlib.util import find_spec
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from dataverse_py.environment import choice, variable


def backend(bucket: str) -> dict[str, Any]:
    if not bucket:
        return {"BACKEND": "apps.files.storage.DurableDiskStorage"}
    if not (find_spec("boto3") and find_spec("storages")):
        raise ImproperlyConfigured(
            "DATAVERSE_S3_BUCKET needs boto3 and django-storages. Install the s3 extra: pip install '.[s3]'"
        )
    if not re.fullmatch(r"[A-Za-z0-9._-]{3,63}", bucket):
        raise ImproperlyConfigured("DATAVERSE_S3_BUCKET must be a bucket's bare name, with no s3:// and no folder.")
    # The second is django-storages' name for it. Were that ignored, the files would go to Amazon.
    endpoint = variable("AWS_ENDPOINT_URL_S3") or variable("AWS_S3_ENDPOINT_URL") or variable("AWS_ENDPOINT_URL")
    if endpoint and not re.fullmatch(r"https?://([A-Za-z0-9.-]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?(/\S*)?", endpoint):
        raise ImproperlyConfigured("The S3 endpoint (AWS_ENDPOINT_URL) must be a URL such as https://s3.example.org.")
    options = {
        "bucket_name": bucket,
        "endpoint_url": endpoint or None,
        "region_name": variable("AWS_REGION") or None,
        "addressing_style": choice("AWS_S3_ADDRESSING_STYLE", "auto", "path", "virtual"),
    }
    return {"BACKEND": "apps.files.s3.backend.BucketStorage", "OPTIONS": options}


def part_bytes() -> int:
    given = variable("DATAVERSE_S3_PART_MIB", "1024")
    if not re.fullmatch(r"[0-9]{1,4}", given) or not 5 <= int(given) <= 5120:
        raise ImproperlyConfigured("DATAVERSE_S3_PART_MIB must be a whole number from 5 to 5120, as S3 demands.")
    return int(given) * 2**20
