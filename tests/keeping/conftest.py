from tests.s3.conftest import bucket, s3_endpoint  # noqa: F401
