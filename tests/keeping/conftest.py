import pytest

from tests.s3.conftest import bucket, s3_endpoint  # noqa: F401

pytest.register_assert_rewrite("tests.keeping.steps", "tests.keeping.reads")
