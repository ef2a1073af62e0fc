import os

from django.core.wsgi import get_wsgi_application

from apps.native_api.protocol.streams import with_whole_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")

application = with_whole_bodies(get_wsgi_application())
