from django.contrib import admin
from django.contrib.admin.apps import AdminConfig


class OperatorAdminConfig(AdminConfig):
    default_site = "apps.admin_site.site.OperatorSite"

    def ready(self) -> None:
        from django.contrib.auth.models import Group
        from django_tasks_db.models import DBTaskResult

        super().ready()
        admin.site.unregister(Group)  # Django's groups give no permission here
        admin.site.unregister(DBTaskResult)  # the library's pages belong to no section of this site
