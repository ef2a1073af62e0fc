"""Routes below /api/. Those with a fixed word where others have an id come first."""

from apps.native_api.resources import blocks, datasets, dataverses, downloads, exports, files, info, users, versions

urlpatterns = [
    *exports.routes,
    *downloads.routes,
    *datasets.routes,
    *versions.routes,
    *files.routes,
    *dataverses.routes,
    *blocks.routes,
    *users.routes,
    *info.routes,
]
