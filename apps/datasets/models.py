from typing import ClassVar

from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.datasets.pids import Pid
from apps.roles.models import Assignment
from apps.tree.models import Node

PARTICULARS = "particulars"  # their key in a version's extras; see apps/packages/amending.py
HIDDEN = "hidden"  # the standing of a dataset that no door shows; see apps/datasets/hiding.py


class License(models.Model):
    name = models.CharField(max_length=200, unique=True)
    uri = models.URLField("URI", max_length=500, unique=True)
    description = models.TextField(blank=True)
    icon_uri = models.URLField("icon URI", max_length=500, blank=True)
    spdx_id = models.CharField("SPDX identifier", max_length=100, blank=True)
    active = models.BooleanField(default=True, help_text="Only an active licence can be chosen anew.")
    is_default = models.BooleanField("default", default=False)
    sort_order = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name = "licence"
        constraints = [
            models.UniqueConstraint(fields=["is_default"], condition=Q(is_default=True), name="license_one_default")
        ]

    def __str__(self) -> str:
        return self.name


class Standing(models.TextChoices):
    """Only an active dataset has a release."""

    ACTIVE = "active"
    DRAFT = "draft"  # a portal's client has not finished creating it
    DELETED = "deleted"  # in the trash, from which it can be restored


class ShownDatasets(models.Manager["Dataset"]):
    def get_queryset(self) -> models.QuerySet["Dataset"]:
        return super().get_queryset().exclude(standing=HIDDEN)


class Dataset(Node):
    slug = models.CharField(max_length=100, unique=True)  # its name to portals' clients
    standing = models.CharField(max_length=10, choices=Standing, default=Standing.ACTIVE)
    protocol = models.CharField(max_length=10)
    authority = models.CharField(max_length=50)
    identifier = models.CharField(max_length=200)
    pid_key = models.CharField(max_length=300, unique=True)
    draft = models.OneToOneField("DatasetVersion", models.SET_NULL, null=True, related_name="+")
    released = models.OneToOneField(  # the newest released version
        "DatasetVersion", models.SET_NULL, null=True, related_name="+"
    )
    citation_date_field = models.CharField(max_length=200, blank=True)
    embargo_citation_date = models.DateField(null=True)  # when the last of the first release's files opens
    revision = models.PositiveBigIntegerField(default=0)  # rises with every write; cached exports are keyed on it

    objects: ClassVar[ShownDatasets] = ShownDatasets()
    including_hidden = models.Manager["Dataset"]()

    def __str__(self) -> str:
        return str(self.pid)

    @property
    def pid(self) -> Pid:
        return Pid(self.protocol, self.authority, self.identifier)


class State(models.TextChoices):
    DRAFT = "DRAFT"
    RELEASED = "RELEASED"
    DEACCESSIONED = "DEACCESSIONED"


class DatasetVersion(models.Model):
    """Versions of one dataset are created under its lock, so their ids rise in version order."""

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="versions")
    state = models.CharField(max_length=15, choices=State, default=State.DRAFT)
    major = models.PositiveIntegerField(null=True)
    minor = models.PositiveIntegerField(null=True)
    title = models.TextField()  # a copy of the metadata's title, for lists
    metadata = models.JSONField()
    license = models.ForeignKey(License, models.PROTECT, null=True, related_name="versions", verbose_name="licence")
    terms = models.JSONField(default=dict, blank=True)
    file_access_request = models.BooleanField(default=True)
    note = models.TextField(blank=True)
    extras = models.JSONField(default=dict, blank=True)  # what portals' clients wrote; see apps/packages/fields.py
    return_reason = models.TextField(blank=True)  # why a curator sent this draft back
    deaccession_reason = models.TextField(blank=True)
    deaccession_url = models.URLField(max_length=500, blank=True)
    file_count = models.PositiveIntegerField(default=0)
    revision = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)
    released_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["released_at", "dataset"], name="version_release_order")]
        constraints = [
            models.UniqueConstraint(fields=["dataset"], condition=Q(state="DRAFT"), name="version_one_draft"),
            models.UniqueConstraint(fields=["dataset", "major", "minor"], name="version_unique_number"),
            models.CheckConstraint(
                condition=Q(state="DRAFT", major=None, minor=None, released_at=None)
                | (~Q(state="DRAFT") & Q(major__isnull=False, minor__isnull=False, released_at__isnull=False)),
                name="version_numbered_once_released",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title} ({self.number})"

    @property
    def is_draft(self) -> bool:
        return self.state == State.DRAFT

    @property
    def number(self) -> str:
        return "DRAFT" if self.is_draft else f"{self.major}.{self.minor}"


class PreviewLink(models.Model):
    """A private URL. Its holder reads the draft through the assignment, and both end with the draft."""

    draft = models.OneToOneField(DatasetVersion, models.CASCADE, related_name="+")
    assignment = models.OneToOneField(Assignment, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    sealed = models.TextField()
    expires_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Private URL of {self.draft}"

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()


class LockType(models.TextChoices):
    """Dataverse's names. Only InReview is ever set by the server: its own work needs no lasting lock."""

    IN_REVIEW = "InReview", "In Review"
    INGEST = "Ingest"
    WORKFLOW = "Workflow"
    EDIT_IN_PROGRESS = "EditInProgress"
    DCM_UPLOAD = "DcmUpload"
    GLOBUS_UPLOAD = "GlobusUpload"
    FINALIZE_PUBLICATION = "finalizePublication"
    FILE_VALIDATION_FAILED = "FileValidationFailed"


class DatasetLock(models.Model):
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="locks", db_index=False)
    type = models.CharField(max_length=30, choices=LockType)
    holder = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataset", "type"], name="lock_unique")]

    def __str__(self) -> str:
        return self.get_type_display()
