from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.db.models.functions import Lower

from apps.core.errors import quoted
from apps.core.pictures import PictureField
from apps.core.validation import ALIAS, NOT_A_NUMBER
from apps.metadatablocks.value_types import is_email
from apps.roles.models import Role
from apps.tree.models import Node


class Category(models.TextChoices):
    DEPARTMENT = "DEPARTMENT"
    JOURNALS = "JOURNALS", "Journal"
    LABORATORY = "LABORATORY"
    ORGANIZATIONS_INSTITUTIONS = "ORGANIZATIONS_INSTITUTIONS", "Organization or Institution"
    RESEARCHERS = "RESEARCHERS", "Researcher"
    RESEARCH_GROUP = "RESEARCH_GROUP"
    RESEARCH_PROJECTS = "RESEARCH_PROJECTS", "Research Project"
    TEACHING_COURSES = "TEACHING_COURSES", "Teaching Course"
    UNCATEGORIZED = "UNCATEGORIZED"


def validate_contacts(contacts: Any) -> None:
    for contact in contacts:
        if not is_email(contact):
            raise ValidationError(f"{quoted(contact)} is not a valid email address.")


class Dataverse(Node):
    alias = models.CharField(max_length=100, validators=[ALIAS, NOT_A_NUMBER])
    name = models.CharField(max_length=255)
    affiliation = models.CharField(max_length=255, blank=True)
    description = models.TextField(blank=True, validators=[MaxLengthValidator(100_000)])
    category = models.CharField(max_length=30, choices=Category, default=Category.UNCATEGORIZED)
    contacts = models.JSONField(blank=True, validators=[validate_contacts])
    extras = models.JSONField(default=dict, blank=True, editable=False)  # what portals' clients say of it besides
    logo = PictureField(max_length=40, blank=True, editable=False)
    deleted_at = models.DateTimeField(null=True, blank=True, editable=False)  # see trash.py
    # A dataverse that is not a root for its blocks or facets uses those of the nearest ancestor that is.
    block_root = models.BooleanField(default=False)
    blocks = models.JSONField(default=list, blank=True)
    facet_root = models.BooleanField(default=False)
    facets = models.JSONField(default=list, blank=True)
    requires_files = models.BooleanField(
        null=True, blank=True, help_text="Whether a dataset needs a file to be published. Unknown: as the parent."
    )
    contributor_role = models.ForeignKey(
        Role, models.RESTRICT, null=True, blank=True, related_name="+", help_text="Given to a dataset's creator."
    )

    class Meta:
        constraints = [models.UniqueConstraint(Lower("alias"), name="dataverse_unique_alias")]

    def __str__(self) -> str:
        return f"{self.name} ({self.alias})"


class ReservedAlias(models.Model):
    """A name that something else has, and so no dataverse may."""

    alias = models.CharField(max_length=100, unique=True)

    def __str__(self) -> str:
        return self.alias
