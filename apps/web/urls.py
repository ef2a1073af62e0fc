from apps.web.deposit import urls as deposit
from apps.web.views import site

urlpatterns = [
    *site.routes,
    *deposit.urlpatterns,
]
