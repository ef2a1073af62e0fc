from apps.web.views import site

urlpatterns = [
    *site.routes,
]
