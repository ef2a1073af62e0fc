from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import URLPattern, URLResolver, path, reverse
from django.utils.text import slugify

from apps.admin_site.sign_in import SignInForm
from apps.core.admin_support.links import page_url
from apps.core.admin_support.lists import Section
from apps.core.admin_support.pickers import ASSIGNEE, sources
from apps.groups.assignees import BUILT_IN

# Django's routes that nothing here uses. They would read models that have no pages.
UNUSED_ROUTES = {"autocomplete", "view_on_site", "password_change_done"}


class OperatorSite(admin.AdminSite):
    site_header = site_title = "dataverse-py"
    index_title = "Administration"
    index_template = "admin/home.html"
    login_form = SignInForm

    def get_urls(self) -> list[URLPattern | URLResolver]:
        kept = [route for route in super().get_urls() if getattr(route, "name", "") not in UNUSED_ROUTES]
        return [path("suggestions/<slug:kind>/", self.admin_view(self.suggestions), name="suggestions"), *kept]

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """The menu is by section, because the apps are a matter of the code's layers."""
        entries = [entry for app in super().get_app_list(request, app_label) for entry in app["models"]]
        sections = {
            section: [entry for entry in entries if getattr(self._registry[entry["model"]], "section", None) == section]
            for section in Section
        }
        return [
            {
                "name": section.value,
                "app_label": slugify(section),
                "app_url": f"{reverse('admin:index')}#",
                "models": sorted(members, key=lambda entry: entry["name"].lower()),
            }
            for section, members in sections.items()
            if members
        ]

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect(page_url("users.User", "operation", "set-password", id=request.user.pk))

    def suggestions(self, request: HttpRequest, kind: str) -> HttpResponse:
        """What a picker offers for the text typed so far, in select2's shape."""
        term, lists = request.GET.get("term", "").strip(), sources(kind)
        if not lists:
            raise Http404
        groups = {str(source.opts.verbose_name_plural): source.suggestions(request, term) for source in lists}
        if kind == ASSIGNEE:
            labels = {name: f"{title} ({name})" for name, title in BUILT_IN.items()}
            groups["built-in"] = [(name, label) for name, label in labels.items() if term.lower() in label.lower()]
        results = [
            {"text": title[0].upper() + title[1:], "children": [{"id": value, "text": text} for value, text in choices]}
            for title, choices in groups.items()
            if choices
        ]
        return JsonResponse({"results": results})
