"""Routes below /api/admin/."""

from apps.admin_api.resources import access, events, groups, providers, settings, users

urlpatterns = [
    *access.routes,
    *events.routes,
    *groups.routes,
    *providers.routes,
    *settings.routes,
    *users.routes,
]
