from django.core.validators import MaxLengthValidator, RegexValidator
from django.db import models

from apps.core.validation import ALIAS, NOT_A_NUMBER
from apps.tree.models import Node


class ExplicitGroup(models.Model):
    owner = models.ForeignKey(Node, models.CASCADE, related_name="+")
    alias = models.CharField(max_length=100, validators=[ALIAS])
    identifier = models.CharField(max_length=200, unique=True, editable=False)
    display_name = models.CharField(max_length=255)
    description = models.TextField(blank=True, validators=[MaxLengthValidator(2000)])

    def __str__(self) -> str:
        return f"{self.display_name} ({self.identifier})"


class Membership(models.Model):
    group = models.ForeignKey(ExplicitGroup, models.CASCADE, related_name="memberships")
    member = models.CharField(max_length=200, help_text="An assignee, such as @name or &ip/campus.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "group"], name="membership_unique")]

    def __str__(self) -> str:
        return self.member


class IpGroup(models.Model):
    alias = models.CharField(max_length=100, unique=True, validators=[ALIAS, NOT_A_NUMBER])
    name = models.CharField(max_length=255)
    description = models.TextField(blank=True, validators=[MaxLengthValidator(2000)])
    addresses = models.JSONField(default=list, blank=True)
    ranges = models.JSONField(default=list, blank=True)  # pairs of [first, last]

    class Meta:
        verbose_name = "IP group"

    def __str__(self) -> str:
        return f"{self.name} ({self.identifier})"

    @property
    def identifier(self) -> str:
        return f"&ip/{self.alias}"


class ShibGroup(models.Model):
    name = models.CharField(max_length=255)
    attribute = models.CharField(
        max_length=100,
        validators=[RegexValidator(r"\A[A-Za-z0-9-]+\Z", "Use a header's name: letters, digits and '-'.")],
        help_text="The header in which the proxy passes the attribute, such as Shib-Identity-Provider.",
    )
    pattern = models.CharField(max_length=500, help_text="The exact value that members have.")

    class Meta:
        verbose_name = "Shibboleth group"

    def __str__(self) -> str:
        return f"{self.name} ({self.identifier})"

    @property
    def identifier(self) -> str:
        return f"&shib/{self.pk}"
