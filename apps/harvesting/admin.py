from django import forms
from django.contrib import admin

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import ServiceForm, Values
from apps.core.admin_support.lists import Section
from apps.core.admin_support.operations import deletion
from apps.core.principal import Principal
from apps.harvesting.models import OaiSet
from apps.harvesting.repositories import count_members
from apps.harvesting.services import create_set, delete_set, update_set


class OaiSetForm(ServiceForm):
    class Meta:
        widgets = {"definition": forms.TextInput(attrs={"class": "vLargeTextField"})}


@admin.register(OaiSet)
class OaiSetAdmin(ServiceAdmin[OaiSet]):
    section = Section.CATALOG
    list_display = ("name", "definition")
    search_fields = ("name", "definition")
    form = OaiSetForm
    add_fields = ("name", "definition", "description")
    edit_fields = ("definition", "description")
    fields = ("name", "definition", "description", "datasets")
    operations = (deletion(delete_set, "Those who harvest this set are told that its records are deleted."),)

    def create(self, principal: Principal, values: Values) -> OaiSet:
        return create_set(principal, values["name"], values["definition"], values["description"])

    def update(self, principal: Principal, obj: OaiSet, values: Values) -> None:
        update_set(principal, obj, definition=values["definition"], description=values["description"])

    def datasets(self, oai_set: OaiSet) -> int:
        return count_members(oai_set)
