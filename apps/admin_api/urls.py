"""Routes below /api/admin/."""

from apps.admin_api.resources import access, blocks, events, groups, index, providers, saved_searches, settings, users

urlpatterns = [
    *access.routes,
    *blocks.routes,
    *events.routes,
    *groups.routes,
    *index.routes,
    *providers.routes,
    *saved_searches.routes,
    *settings.routes,
    *users.routes,
]
