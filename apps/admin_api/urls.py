"""Routes below /api/admin/."""

from apps.admin_api.resources import access, blocks, events, groups, providers, settings, users

urlpatterns = [
    *access.routes,
    *blocks.routes,
    *events.routes,
    *groups.routes,
    *providers.routes,
    *settings.routes,
    *users.routes,
]
