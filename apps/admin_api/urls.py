"""Routes below /api/admin/."""

from apps.admin_api.resources import settings

urlpatterns = [*settings.routes]
