import uuid

from django.conf import settings
from django.core.validators import MaxLengthValidator, URLValidator
from django.db import models
from django.utils import timezone

from apps.core.pictures import PictureField
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse


class ReuseType(models.TextChoices):
    API = "api", "API"
    APPLICATION = "application"
    IDEA = "idea"
    NEWS_ARTICLE = "news_article", "News article"
    PAPER = "paper"
    POST = "post"
    VISUALIZATION = "visualization"
    HARDWARE = "hardware", "Connected device"


THEMES = (
    "health transport_and_mobility housing_and_development food_and_agriculture culture_and_recreation "
    "economy_and_business environment_and_energy work_and_training politics_and_public_life safety_and_security "
    "education_and_research society_and_demography law_and_justice open_data_tools others"
)
REUSE_TOPICS = {theme: theme.replace("_", " ").capitalize() for theme in THEMES.split()}


class Reuse(models.Model):
    """Something elsewhere that was made with datasets: a paper, a map, an application."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    slug = models.CharField(max_length=100, unique=True, editable=False)
    title = models.CharField(max_length=350)
    description = models.TextField(validators=[MaxLengthValidator(100_000)])  # Markdown
    url = models.CharField("URL", max_length=2000, validators=[URLValidator(["http", "https"])])
    type = models.CharField(max_length=20, choices=ReuseType)
    topic = models.CharField(max_length=30, choices=REUSE_TOPICS, default="others")
    tags = models.JSONField(default=list, blank=True)
    extras = models.JSONField(default=dict, blank=True)
    image = PictureField(max_length=40, blank=True, editable=False)
    datasets = models.ManyToManyField(Dataset, related_name="reuses", blank=True)
    # It is its organization's, and without one its creator's.
    organization = models.ForeignKey(Dataverse, models.SET_NULL, null=True, blank=True, related_name="+")
    creator = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    private = models.BooleanField(default=False)
    featured = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)
    archived_at = models.DateTimeField(null=True, blank=True)
    deleted_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.title
