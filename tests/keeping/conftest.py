import pytest

from tests.s3.conftest import bucket, moto  # noqa: F401

pytest.register_assert_rewrite("tests.keeping.steps", "tests.keeping.reads")
