"""Routes below /api/. Those with a fixed word where others have an id come first."""

from apps.native_api.resources import (
    assignments,
    blocks,
    datasets,
    dataverses,
    downloads,
    exports,
    files,
    groups,
    info,
    previews,
    roles,
    users,
    versions,
)

urlpatterns = [
    *exports.routes,
    *downloads.routes,
    *datasets.routes,
    *versions.routes,
    *files.routes,
    *dataverses.routes,
    *blocks.routes,
    *roles.routes,
    *assignments.routes,
    *groups.routes,
    *previews.routes,
    *users.routes,
    *info.routes,
]
