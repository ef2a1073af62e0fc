from dataverse_py.settings import *  # noqa: F403
from dataverse_py.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.keeping.slowed"]
