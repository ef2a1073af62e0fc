"""django-storages' S3 backend, held to bounded memory, with the calls that signed URLs and direct uploads need."""

import io
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from django.conf import settings
from django.core.files import File
from storages.backends.s3 import S3Storage

from apps.core import limits
from apps.core.batches import in_batches
from apps.core.errors import Invalid, Unavailable
from apps.files.media_types import UNKNOWN
from apps.files.s3.errors import reporting_s3
from apps.files.s3.reader import ObjectReader

T = TypeVar("T")
R = TypeVar("R")

AT_ONCE = 16
BATCH = 1000
# Dataverse's clients send this header with a single PUT, and S3 refuses an x-amz header that was not signed.
TEMPORARY_TAG = "dv-state=temp"
# Buckets that were set up for Dataverse expire what has that tag. Told to replace it with none, SeaweedFS keeps it.
KEPT_TAG = "dv-state=kept"


@dataclass(frozen=True)
class ObjectFacts:
    size: int
    etag: str
    # Under any other encryption than S3's own, an ETag is no checksum, whatever it looks like.
    etag_may_be_md5: bool


class BucketStorage(S3Storage):  # type: ignore[misc]
    """One client serves all of a process's threads: each further one would cost some 10 MB."""

    _connecting = threading.Lock()

    def __init__(self, *, addressing_style: str, **options: Any) -> None:
        client = Config(
            signature_version="s3v4",
            s3={"addressing_style": addressing_style},
            connect_timeout=5,
            read_timeout=120,
            retries={"mode": "standard"},
            max_pool_connections=4 * AT_ONCE,
        )
        transfer = TransferConfig(max_concurrency=3, preferred_transfer_client="classic")
        transfer.max_in_memory_upload_chunks = 3  # of 8 MiB; the constructor does not take it
        super().__init__(client_config=client, transfer_config=transfer, **options)
        # The server's workers must not share the connections that its set-up opened.
        os.register_at_fork(after_in_child=lambda: self.__setstate__(self.__getstate__()))

    @property
    def bucket(self) -> Any:
        with self._connecting:
            return super().bucket

    @property
    def client(self) -> Any:
        return self.bucket.meta.client

    def _open(self, name: str, mode: str = "rb") -> "File[bytes]":
        if mode != "rb":
            raise ValueError("Stored files can only be read, and only as bytes.")
        reader = ObjectReader(partial(self._call, "get_object", name), partial(self.size, name))
        return File(io.BufferedReader(reader), name)

    def _save(self, name: str, content: Any) -> str:
        with reporting_s3():
            return str(super()._save(name, content))

    def delete(self, name: str) -> None:
        with suppress(FileNotFoundError), reporting_s3():
            self._call("delete_object", name)

    def size(self, name: str) -> int:
        return self.facts(name).size

    def facts(self, key: str) -> ObjectFacts:
        with reporting_s3():
            head = self._call("head_object", key)
        return ObjectFacts(head["ContentLength"], head["ETag"], head.get("ServerSideEncryption") in (None, "AES256"))

    def require_bucket(self) -> None:
        try:
            with reporting_s3():
                self.client.head_bucket(Bucket=self.bucket_name)
        except FileNotFoundError:
            raise Unavailable("The S3 bucket does not exist.") from None

    def each(self, action: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Several at a time, because each waits for S3. The first error drops those not begun. No queries in it."""
        results: list[R] = []
        with ThreadPoolExecutor(AT_ONCE) as pool:
            for batch in in_batches(items, BATCH):
                results += pool.map(action, batch)
        return results

    def copy(self, source: str, target: str, *, etag: str) -> None:
        """Within S3, and without the tag and the headers that the uploader gave the source."""
        part = settings.S3_PART_BYTES
        transfer = TransferConfig(
            multipart_threshold=part + 1, multipart_chunksize=part, preferred_transfer_client="classic"
        )
        replaced = {"MetadataDirective": "REPLACE", "TaggingDirective": "REPLACE", "ContentType": UNKNOWN}
        with reporting_s3():
            self.client.copy(
                {"Bucket": self.bucket_name, "Key": source},
                self.bucket_name,
                target,
                ExtraArgs={"CopySourceIfMatch": etag, "Tagging": KEPT_TAG, **replaced},
                Config=transfer,
            )

    def download_url(self, key: str, *, disposition: str, content_type: str) -> str:
        return self._sign(
            "get_object",
            key,
            limits.DOWNLOAD_URL_SECONDS,
            ResponseContentDisposition=disposition,
            ResponseContentType=content_type,
            ResponseCacheControl="private, no-cache",
        )

    def upload_url(self, key: str, size: int) -> str:
        return self._sign("put_object", key, limits.DIRECT_UPLOAD_SECONDS, ContentLength=size, Tagging=TEMPORARY_TAG)

    def begin_parts(self, key: str) -> str:
        with reporting_s3():
            return str(self._call("create_multipart_upload", key)["UploadId"])

    def part_url(self, key: str, upload_id: str, number: int, size: int) -> str:
        seconds = limits.DIRECT_UPLOAD_SECONDS
        return self._sign("upload_part", key, seconds, UploadId=upload_id, PartNumber=number, ContentLength=size)

    def join_parts(self, key: str, upload_id: str, etags: Mapping[int, str]) -> None:
        parts = [{"PartNumber": number, "ETag": etag} for number, etag in sorted(etags.items())]
        with reporting_s3():
            self._call("complete_multipart_upload", key, UploadId=upload_id, MultipartUpload={"Parts": parts})

    def drop_parts(self, key: str, upload_id: str) -> None:
        with suppress(Invalid), reporting_s3():  # they are gone already
            self._call("abort_multipart_upload", key, UploadId=upload_id)

    def _call(self, operation: str, key: str, **parameters: Any) -> Any:
        return getattr(self.client, operation)(Bucket=self.bucket_name, Key=key, **parameters)

    def _sign(self, operation: str, key: str, seconds: int, **parameters: Any) -> str:
        named = {"Bucket": self.bucket_name, "Key": key, **parameters}
        with reporting_s3():
            return str(self.client.generate_presigned_url(operation, Params=named, ExpiresIn=seconds))
