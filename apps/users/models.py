import uuid
from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import MaxLengthValidator, RegexValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from apps.core import limits
from apps.core.filters import spelling
from apps.core.site_settings import IMAGE_ADDRESS
from apps.core.validation import ALIAS

BUILTIN_PROVIDER = "builtin"
IMAGE = RegexValidator(rf"\A({IMAGE_ADDRESS})\Z", "Use an http or https address, or a path.")


class UserManager(BaseUserManager["User"]):
    def named(self, username: str) -> models.QuerySet["User"]:
        """Usernames match in any letter case. This form of the query uses the unique index."""
        return self.filter(spelling(username, "username"))

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.named(username or "").get()


class User(AbstractBaseUser):
    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    username = models.CharField(
        max_length=60,
        unique=True,
        validators=[RegexValidator(r"\A[A-Za-z0-9_.-]{2,}\Z", "Use 2 to 60 letters, digits, '_', '-' or '.'.")],
    )
    first_name = models.CharField(max_length=255, blank=True)
    last_name = models.CharField(max_length=255, blank=True)
    email = models.EmailField()
    affiliation = models.CharField(max_length=255, blank=True)
    position = models.CharField(max_length=255, blank=True)
    about = models.TextField(blank=True, validators=[MaxLengthValidator(limits.ABOUT_CHARACTERS)])
    image_url = models.CharField(max_length=2000, blank=True, validators=[IMAGE])
    activity_mail = models.BooleanField(default=False, help_text="Whether news of what they follow is mailed to them.")
    extras = models.JSONField(default=dict, blank=True)  # for superusers' eyes only
    is_pending = models.BooleanField("invited", default=False, help_text="They have not yet accepted.")
    is_superuser = models.BooleanField("superuser", default=False)
    is_active = models.BooleanField("active", default=True)
    provider_id = models.CharField("provider", max_length=100, default=BUILTIN_PROVIDER)
    persistent_id = models.CharField(max_length=500, help_text="The name by which the provider knows this user.")
    created_at = models.DateTimeField(default=timezone.now)
    last_api_use = models.DateTimeField(null=True, blank=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"

    class Meta:
        constraints = [
            models.UniqueConstraint(Lower("username"), name="user_unique_name"),
            models.UniqueConstraint(Lower("email"), name="user_unique_email"),
            models.UniqueConstraint(fields=["provider_id", "persistent_id"], name="user_unique_in_provider"),
        ]

    def __str__(self) -> str:
        return self.identifier

    @property
    def identifier(self) -> str:
        return f"@{self.username}"

    @property
    def is_staff(self) -> bool:
        """Django admin is for superusers, who may do all that it offers."""
        return self.is_active and self.is_superuser

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_staff

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff

    @property
    def full_name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    @property
    def display_name(self) -> str:
        return self.full_name or self.username


class Factory(models.TextChoices):
    BUILTIN = "BuiltinAuthenticationProvider", "Passwords kept by this installation."
    SHIB = "shib", "Shibboleth, or any sign-on whose attributes a trusted proxy passes as headers."
    OIDC = "oidc", "OpenID Connect: bearer tokens, checked against the issuer's keys."


class AuthProvider(models.Model):
    """A way to sign in."""

    key = models.CharField("id", max_length=100, unique=True, validators=[ALIAS])
    factory = models.CharField(max_length=40, choices=Factory)
    title = models.CharField(max_length=255, blank=True)
    subtitle = models.CharField(max_length=255, blank=True)
    options = models.JSONField(default=dict, blank=True)  # secret ones are sealed
    enabled = models.BooleanField(default=True)

    class Meta:
        verbose_name = "authentication provider"

    def __str__(self) -> str:
        return self.key


class ApiToken(models.Model):
    """A user's main token has no name, and can be shown again. Of a named one only the digest is kept."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=255, blank=True)
    digest = models.CharField(max_length=64, unique=True)
    sealed = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, blank=True)  # of a named one

    class Meta:
        verbose_name = "API token"
        constraints = [models.UniqueConstraint(fields=["user"], condition=models.Q(name=""), name="one_main_token")]

    def __str__(self) -> str:
        return f"API token '{self.name}' of {self.user}" if self.name else f"API token of {self.user}"


class Invitation(models.Model):
    """What lets a pending user choose a password."""

    user = models.OneToOneField(User, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, blank=True, db_index=True)  # of the link's secret, once that is mailed
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Invitation of {self.user}"


class SignInFailure(models.Model):
    """A wrong guess at a password or key."""

    target = models.CharField(max_length=100)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        indexes = [models.Index(fields=["address", "at"], name="failure_by_address")]

    def __str__(self) -> str:
        return f"{self.target} from {self.address}"
