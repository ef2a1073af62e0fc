import json
import re
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model, Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html

from apps.core import site_settings
from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import ServiceForm, Values
from apps.core.admin_support.links import link, list_url, page_url, shortened
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import deletion
from apps.core.events import Verb
from apps.core.models import Event, Setting
from apps.core.principal import Principal
from apps.core.services import delete_setting, set_setting

SECRET_NAME = re.compile("key|secret|password|token$", re.IGNORECASE)
MEANINGS = {
    site_settings.BUILTIN_USERS_KEY.name: "The key that lets a caller create users through the API.",
    site_settings.ALLOW_TOKEN_LOOKUP.name: "Whether users can fetch their API token with their password.",
    site_settings.PUBLISH_POPUP_TEXT.name: "A text for clients to show before a dataset is published.",
    site_settings.EXCLUDE_EMAIL.name: "Whether contacts' email addresses are hidden from those who cannot edit.",
    site_settings.MAX_UPLOAD_BYTES.name: "The size of the largest file that can be uploaded, in bytes.",
    site_settings.ZIP_UPLOAD_FILES.name: "The most files that one uploaded zip may unpack to.",
    site_settings.ZIP_DOWNLOAD_BYTES.name: "The most bytes that one zip download may hold.",
    site_settings.MAX_EMBARGO_MONTHS.name: "The longest embargo, in months: 0 for none, -1 for no limit.",
    site_settings.API_TERMS.name: "The terms of use that the API shows.",
    site_settings.PID_AUTHORITY.name: "The prefix of new DOIs.",
    site_settings.PID_SHOULDER.name: "What follows the prefix in new DOIs.",
    site_settings.OAI_ENABLED.name: "Whether the OAI-PMH server answers harvesters.",
    site_settings.SYSTEM_EMAIL.name: "The address that harvesters are given as the contact.",
    site_settings.BLOCKED_ENDPOINTS.name: "The API routes that are blocked, such as admin,builtin-users.",
    site_settings.BLOCKED_POLICY.name: "How they are blocked: localhost-only, unblock-key, drop or allow.",
    site_settings.BLOCKED_KEY.name: "The key that opens blocked routes under the policy unblock-key.",
    site_settings.INSTALLATION_NAME.name: "The site's title. Unset, it is the root dataverse's name.",
    site_settings.INSTALLATION_DESCRIPTION.name: "A line that says what the site is.",
    site_settings.LOGO.name: "The path of the site's logo, such as /logos/logo.png for a file in the home's logos.",
    site_settings.ABOUT_TEXT.name: "The text of the page About, in Markdown.",
    site_settings.INTRO_TEXT.name: "A text that greets visitors on the home page, in Markdown.",
    site_settings.CUSTOM_CSS.name: "A style sheet for the site's pages.",
    site_settings.HOMEPAGE_LAYOUT.name: "The home page: 1 for the catalog, 2 for counts and the newest, 3 for counts.",
}


def default_text(name: str) -> str:
    known = site_settings.KNOWN.get(name)
    if known is None or known.default in ("", ()):
        return ""
    return str(known.default).lower() if isinstance(known.default, bool) else str(known.default)


class SettingForm(ServiceForm):
    value = forms.CharField(required=False, widget=forms.Textarea(attrs={"rows": 4, "class": "vLargeTextField"}))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        name = self.data.get("name") or self.instance.name or self.initial.get("name", "")
        default = default_text(name)
        self.fields["value"].help_text = MEANINGS.get(name, "") + (f" Default: {default}" if default else "")

    def clean_name(self) -> Any:
        return self.unused("name")


@admin.register(Setting)
class SettingAdmin(ServiceAdmin[Setting]):
    section = Section.SITE
    list_display = ("name", "shown_value", "meaning")
    search_fields = ("name",)
    ordering = ("name",)
    change_list_template = "admin/settings.html"
    form = SettingForm
    fields = add_fields = ("name", "value")
    edit_fields = ("value",)
    operations = (
        deletion(lambda principal, setting: delete_setting(principal, setting.name), "Its default applies again."),
    )

    def create(self, principal: Principal, values: Values) -> Setting:
        return set_setting(principal, **values)

    def update(self, principal: Principal, obj: Setting, values: Values) -> None:
        set_setting(principal, obj.name, values["value"])

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        stored, term = site_settings.stored_settings(), request.GET.get("q", "").strip().lower()
        unset = [
            (link(page_url("core.Setting", "add", name=name), name), default_text(name), MEANINGS.get(name, ""))
            for name in sorted(site_settings.KNOWN)
            if name not in stored and term in name.lower()
        ]
        return super().changelist_view(request, {"unset": unset})

    @admin.display(description="value")
    def shown_value(self, setting: Setting) -> str:
        return "(hidden)" if SECRET_NAME.search(setting.name) else shortened(setting.value)

    def meaning(self, setting: Setting) -> str:
        return MEANINGS.get(setting.name, "" if setting.name in site_settings.KNOWN else "Stored, with no effect here.")


def _subjects() -> dict[str, type[Model]]:
    """The models that events are about, by the name that the log gives them."""
    registered = admin.site._registry.items()
    return {str(model._meta.model_name): model for model, pages in registered if getattr(pages, "has_events", False)}


def _periods() -> dict[str, Q]:
    days = {"Past day": 1, "Past week": 7, "Past month": 31, "Past year": 366}
    return {label: Q(at__gte=timezone.now() - timedelta(days=count)) for label, count in days.items()}


@admin.register(Event)
class EventAdmin(ServiceAdmin[Event]):
    section = Section.SITE
    list_display = ("at", "by", "verb", "subject_type", "about", "summary")
    list_filter = (
        choice_filter("time", _periods),
        choice_filter("verb", lambda: {verb.value: Q(verb=verb) for verb in Verb}),
        choice_filter("kind", lambda: {name: Q(subject_type=name) for name in sorted(_subjects())}),
    )
    narrow_by = ("actor", "subject_type", "subject_id")
    search_fields = ("actor", "subject")
    search_help_text = "By who did it, or by what it was done to."
    sortable_by = ("at",)
    fields = ("at", "by", "verb", "subject_type", "about", "details")
    has_events = False

    @admin.display(description="actor")
    def by(self, event: Event) -> str:
        return link(list_url("core.Event", actor=event.actor), event.actor)

    @admin.display(description="subject")
    def about(self, event: Event) -> str:
        model = _subjects().get(event.subject_type)
        if model is None or event.verb == Verb.DELETED:
            return event.subject
        return link(page_url(model._meta.label, "change", event.subject_id), event.subject)

    @admin.display(description="details")
    def summary(self, event: Event) -> str:
        return shortened("; ".join(f"{name}: {_plain(value)}" for name, value in event.detail.items()))

    def details(self, event: Event) -> str:
        return format_html("<pre>{}</pre>", json.dumps(event.detail, indent=2, ensure_ascii=False))


def _plain(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
