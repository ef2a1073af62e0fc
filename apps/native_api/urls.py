"""Routes below /api/."""

from apps.native_api.protocol.paths import fixed_words_first
from apps.native_api.resources import (
    access_requests,
    assignments,
    blocks,
    curation,
    dataset_files,
    datasets,
    dataverses,
    downloads,
    exports,
    fields,
    files,
    groups,
    info,
    licenses,
    links,
    metrics,
    previews,
    review,
    roles,
    search,
    users,
    versions,
)

urlpatterns = fixed_words_first(
    [
        *access_requests.routes,
        *assignments.routes,
        *blocks.routes,
        *curation.routes,
        *dataset_files.routes,
        *datasets.routes,
        *dataverses.routes,
        *downloads.routes,
        *exports.routes,
        *fields.routes,
        *files.routes,
        *groups.routes,
        *info.routes,
        *licenses.routes,
        *links.routes,
        *metrics.routes,
        *previews.routes,
        *review.routes,
        *roles.routes,
        *search.routes,
        *users.routes,
        *versions.routes,
    ]
)
