from apps.web.deposit import urls as deposit
from apps.web.views import collections, crawlers, datasets, downloads, files, invitations, redirects, site

urlpatterns = [
    *site.routes,
    *collections.routes,
    *datasets.routes,
    *files.routes,
    *downloads.routes,
    *redirects.routes,
    *crawlers.routes,
    *invitations.routes,
    *deposit.urlpatterns,
]
