from collections.abc import Sequence
from functools import partial
from typing import Any, cast

from django import forms
from django.contrib import admin

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import LinesField, ServiceForm, Values, checkboxes
from apps.core.admin_support.links import link_to, page_url
from apps.core.admin_support.lists import Section
from apps.core.admin_support.operations import Operation, OperationForm, deletion
from apps.core.admin_support.panels import Panel
from apps.core.admin_support.pickers import DATAVERSE, NODE, PickedField
from apps.core.principal import Principal
from apps.dataverses import services
from apps.dataverses.choices import set_block_root, set_blocks, set_facets
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import inherited
from apps.metadatablocks.repositories import current_schema
from apps.roles.repositories import assignable_roles
from apps.tree.admin import PUBLISHED_FILTER, assignments_panel, node_link

DETAILS = ("name", "alias", "contacts", "affiliation", "description", "category", "permission_root", "requires_files")


class DataverseForm(ServiceForm):
    parent = PickedField(DATAVERSE, Dataverse.objects.all(), "A dataverse's name or alias")
    contacts = LinesField(help_text="One email address on each line.")
    requires_files = forms.NullBooleanField(help_text="Whether a dataset needs a file to be published.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk is None:
            self.initial["permission_root"] = True
        elif self.instance.parent_id is None:
            self.fields["permission_root"].disabled = True
        # The service takes None for "leave it", so a choice once made cannot be handed back to the parent.
        unset = [("unknown", "As the parent")] if self.instance.requires_files is None else []
        self.fields["requires_files"].widget.choices = [*unset, ("true", "Yes"), ("false", "No")]


class BlocksForm(OperationForm):
    references = checkboxes(label="Blocks", required=False)

    def prepare(self, obj: Dataverse) -> None:
        blocks = current_schema().blocks.values()
        _offer(
            self["references"], {block.name: block.definition.display_name for block in blocks}, inherited(obj).blocks
        )


class FacetsForm(OperationForm):
    names = checkboxes(label="Facets", required=False)

    def prepare(self, obj: Dataverse) -> None:
        fields, chosen = current_schema().fields, inherited(obj).facets
        # Those in use come first, so that they keep their order.
        offered = [fields[name] for name in (*chosen, *fields) if name in fields and fields[name].definition.facetable]
        _offer(self["names"], {field.name: field.display_name for field in offered}, chosen)


class ContributorRoleForm(OperationForm):
    alias = forms.TypedChoiceField(label="Role", required=False, empty_value=None)

    def prepare(self, obj: Dataverse) -> None:
        roles = {"": "None"} | {role.alias: role.name for role in assignable_roles(obj)}
        _offer(self["alias"], roles, obj.contributor_role.alias if obj.contributor_role else "")


def _offer(bound: forms.BoundField, labels: dict[str, str], chosen: object) -> None:
    field = cast(forms.ChoiceField, bound.field)
    field.choices, field.initial = list(labels.items()), chosen


@admin.register(Dataverse)
class DataverseAdmin(ServiceAdmin[Dataverse]):
    section = Section.CATALOG
    list_display = ("name", "alias", "within", "category", "published")
    list_filter = (PUBLISHED_FILTER, "category")
    list_select_related = ("parent__dataverse",)
    narrow_by = ("parent_id",)
    search_fields = ("name", "alias")
    search_help_text = "By name or alias."
    offered_as, known_by = (DATAVERSE, NODE), "alias"
    form = DataverseForm
    add_fields = ("parent", *DETAILS)
    edit_fields = DETAILS
    fields = ("within", *DETAILS, "published_at", "deleted_at", "metadata_blocks", "shown_facets", "creators_get")
    operations = (
        Operation(
            "Publish",
            services.publish_dataverse,
            "Everyone can see a published dataverse. This cannot be undone. One in the trash is restored.",
            applies=lambda dataverse: not dataverse.is_published,
            in_bulk=True,
        ),
        Operation(
            "Choose blocks",
            set_blocks,
            "They apply here, and below where no others are chosen. The citation block is always in use.",
            form=BlocksForm,
        ),
        Operation(
            "Inherit blocks",
            partial(set_block_root, is_root=False),
            "The dataverse gives up its own choice of metadata blocks for its parent's.",
            applies=lambda dataverse: dataverse.block_root and dataverse.parent_id is not None,
        ),
        Operation("Choose facets", set_facets, "They apply here, and below where no others are chosen.", FacetsForm),
        Operation(
            "Contributor role",
            services.set_contributor_role,
            "Whoever creates a dataset here gets this role on it.",
            form=ContributorRoleForm,
        ),
        deletion(
            services.delete_dataverse,
            "Its roles, assignments and groups go with it. Only an empty dataverse can be deleted.",
            applies=lambda dataverse: dataverse.parent_id is not None,
        ),
    )

    def create(self, principal: Principal, values: Values) -> Dataverse:
        return services.create_dataverse(principal, values.pop("parent"), services.DataverseDetails(**values))

    def update(self, principal: Principal, obj: Dataverse, values: Values) -> None:
        services.update_dataverse(principal, obj, services.DataverseDetails(**values))

    def panels(self, obj: Dataverse) -> Sequence[Panel]:
        inside, add = {"parent_id": obj.pk}, page_url("dataverses.Dataverse", "add", parent=obj.pk)
        return [
            assignments_panel(obj),
            Panel("Dataverses", "dataverses.Dataverse", inside, ("name", "alias", "published"), "Add a dataverse", add),
            Panel("Datasets", "datasets.Dataset", inside, ("title", "doi", "state")),
        ]

    @admin.display(description="in")
    def within(self, dataverse: Dataverse) -> str:
        return node_link(dataverse.parent) or "-"

    @admin.display(boolean=True)
    def published(self, dataverse: Dataverse) -> bool:
        return dataverse.is_published

    def metadata_blocks(self, dataverse: Dataverse) -> str:
        return ", ".join(inherited(dataverse).blocks) + ("" if dataverse.block_root else " (inherited)")

    @admin.display(description="facets")
    def shown_facets(self, dataverse: Dataverse) -> str:
        return ", ".join(inherited(dataverse).facets) + ("" if dataverse.facet_root else " (inherited)")

    @admin.display(description="contributor role")
    def creators_get(self, dataverse: Dataverse) -> str:
        return link_to(dataverse.contributor_role) or "None"
