from dataverse_py.settings import *  # noqa: F403

MIDDLEWARE = []
ROOT_URLCONF = "benchmarks.floor.urls"
WSGI_APPLICATION = None  # Django's own
