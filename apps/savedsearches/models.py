from django.conf import settings
from django.db import models

from apps.dataverses.models import Dataverse


class SavedSearch(models.Model):
    query = models.TextField()
    filter_queries = models.JSONField(default=list, blank=True)
    dataverse = models.ForeignKey(Dataverse, models.CASCADE, related_name="+", help_text="Where the hits are linked.")
    creator = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name_plural = "saved searches"

    def __str__(self) -> str:
        return self.query
