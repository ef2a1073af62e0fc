"""The product's settings, cut off from any real installation that the environment points to."""

import atexit
import os
import shutil
import tempfile
import uuid

from dataverse_py.home import create_home, home_folder

for name in list(os.environ):
    if name.startswith(("DATAVERSE_", "DATABASE_URL", "SOLR_URL", "AWS_")) and not name.startswith("DATAVERSE_TEST_"):
        del os.environ[name]
os.environ["DATAVERSE_HOME"] = tempfile.mkdtemp(prefix="dataverse-tests-")
os.environ["DATABASE_URL"] = os.environ.get("DATAVERSE_TEST_DATABASE_URL", "")
if solr := os.environ.get("DATAVERSE_TEST_SOLR_URL"):  # a core for this process, which the fixture `solr_core` creates
    os.environ["SOLR_URL"] = f"{solr.rstrip('/')}/test_{uuid.uuid4().hex}"
create_home(home_folder())
atexit.register(shutil.rmtree, home_folder(), ignore_errors=True)

from dataverse_py.settings import *  # noqa: E402, F403

DOWNLOAD_COUNT_SECONDS = 0  # no background thread: it could not see into a test's transaction
REQUESTS_PER_MINUTE = 0  # all the tests of a process are one caller
EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
