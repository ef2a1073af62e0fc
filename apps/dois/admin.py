from functools import partial

from django.contrib import admin
from django.db.models import Q
from django.utils import timezone

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.links import link, page_url
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import Operation
from apps.dois.changes import waiting
from apps.dois.models import Registration
from apps.dois.services import retry

PROGRESS_FILTER = choice_filter(
    "progress",
    lambda: {"Failing": Q(failures__gt=0), "Waiting": waiting() & Q(failures=0), "Up to date": ~waiting()},
)


@admin.register(Registration)
class RegistrationAdmin(ServiceAdmin[Registration]):
    section = Section.CATALOG
    list_display = ("doi", "state", "progress", "error", "due_at")
    list_filter = (PROGRESS_FILTER, "state")
    search_fields = ("doi",)
    fields = ("doi", "of_dataset", "state", "url", "progress", "error", "failures", "due_at", "confirmed_at")
    operations = (
        Operation("Retry now", retry, "The worker tells DataCite the dataset's present state.", in_bulk=True),
        Operation(
            "Take over",
            partial(retry, take_over=True),
            "The DOI stops leading to its present address, and its metadata is replaced with this dataset's.",
            applies=lambda registration: bool(registration.failures),
            in_bulk=True,
            destructive=True,
        ),
    )

    def progress(self, registration: Registration) -> str:
        is_due = registration.due_at and registration.due_at <= timezone.now()
        return "Failing" if registration.failures else "Waiting" if is_due else "Up to date"

    @admin.display(description="dataset")
    def of_dataset(self, registration: Registration) -> str:
        if registration.dataset_id is None:
            return "Destroyed"
        return link(page_url("datasets.Dataset", "change", registration.dataset_id), f"doi:{registration.doi}")
