from dataverse_py.settings import *  # noqa: F403

WSGI_APPLICATION = "tests.streams.wsgi.application"
ROOT_URLCONF = "tests.streams.urls"
