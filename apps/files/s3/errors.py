"""Turns boto's errors into the project's own."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from botocore.exceptions import BotoCoreError, ClientError
from urllib3.exceptions import HTTPError

from apps.core.errors import Invalid, Unavailable

logger = logging.getLogger(__name__)

MISSING = ("404", "NoSuchKey")
# What a client can get wrong in a multipart upload.
BAD_PARTS = ("InvalidPart", "InvalidPartOrder", "EntityTooSmall", "NoSuchUpload")


@contextmanager
def reporting_s3() -> Iterator[None]:
    """A missing object is FileNotFoundError, as on disk. The bucket's address goes to the log, not to the caller."""
    try:
        yield
    except ClientError as error:
        code = error.response.get("Error", {}).get("Code")
        if code in MISSING:
            raise FileNotFoundError("The object is not in the bucket.") from error
        if code in BAD_PARTS:
            raise Invalid(f"S3 refused the parts ({code}). Send each in full, and give the ETag that it got.") from None
        if code == "PreconditionFailed":
            raise Invalid("An upload was written to while it was being added. Nothing was added.") from None
        raise _unavailable(error, f"It answered {code}") from error
    except (BotoCoreError, HTTPError) as error:
        raise _unavailable(error, str(error).partition(":")[0].rstrip(".")) from error


def _unavailable(error: Exception, cause: str) -> Unavailable:
    logger.error("S3 failed a request: %s", error)
    return Unavailable(f"The S3 storage is not available: {cause}. Nothing was changed.")
