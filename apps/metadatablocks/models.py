from django.db import models

from apps.metadatablocks.definitions import FieldType


class MetadataBlock(models.Model):
    name = models.CharField(max_length=100, unique=True)
    display_name = models.CharField(max_length=255)
    uri = models.TextField(blank=True)
    dataverse_alias = models.CharField(max_length=60, blank=True)

    def __str__(self) -> str:
        return self.display_name


class MetadataField(models.Model):
    """A stored FieldDefinition."""

    block = models.ForeignKey(MetadataBlock, models.CASCADE, related_name="fields")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=200, unique=True)
    title = models.TextField()
    type = models.CharField(max_length=10, choices=[(kind.value, kind.value) for kind in FieldType])
    description = models.TextField(blank=True)
    watermark = models.TextField(blank=True)
    display_format = models.TextField(blank=True)
    parent = models.CharField(max_length=200, blank=True)
    term_uri = models.TextField(blank=True)
    multiple = models.BooleanField()
    required = models.BooleanField()
    facetable = models.BooleanField()
    advanced_search = models.BooleanField()
    display_on_create = models.BooleanField()
    terms = models.JSONField(default=list, blank=True)  # rows of [value, identifier, alternates, retired]

    def __str__(self) -> str:
        return self.name
