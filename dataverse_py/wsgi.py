import os

from django.core.wsgi import get_wsgi_application

from apps.core.clean_requests import ending_clean
from apps.native_api.protocol.content_types import AnyContentTypeRequest
from apps.native_api.protocol.streams import with_whole_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")

handler = get_wsgi_application()
handler.request_class = AnyContentTypeRequest
application = ending_clean(with_whole_bodies(handler))
