import uuid

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="AuthProvider",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "key",
                    models.CharField(
                        max_length=100,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9_-]+\\Z", "Use letters, digits, '_' and '-' only."
                            )
                        ],
                        verbose_name="id",
                    ),
                ),
                (
                    "factory",
                    models.CharField(
                        choices=[
                            ("BuiltinAuthenticationProvider", "Passwords kept by this installation."),
                            ("shib", "Shibboleth, or any sign-on whose attributes a trusted proxy passes as headers."),
                            ("oidc", "OpenID Connect: bearer tokens, checked against the issuer's keys."),
                        ],
                        max_length=40,
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=255)),
                ("subtitle", models.CharField(blank=True, max_length=255)),
                ("options", models.JSONField(blank=True, default=dict)),
                ("enabled", models.BooleanField(default=True)),
            ],
            options={
                "verbose_name": "authentication provider",
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                (
                    "username",
                    models.CharField(
                        max_length=60,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9_.-]{2,}\\Z", "Use 2 to 60 letters, digits, '_', '-' or '.'."
                            )
                        ],
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=255)),
                ("last_name", models.CharField(blank=True, max_length=255)),
                ("email", models.EmailField(max_length=254)),
                ("affiliation", models.CharField(blank=True, max_length=255)),
                ("position", models.CharField(blank=True, max_length=255)),
                ("about", models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(10000)])),
                (
                    "image_url",
                    models.CharField(
                        blank=True,
                        max_length=2000,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A((?i:https?)://\\S+|[^\\s:]+)\\Z", "Use an http or https address, or a path."
                            )
                        ],
                    ),
                ),
                (
                    "activity_mail",
                    models.BooleanField(default=False, help_text="Whether news of what they follow is mailed to them."),
                ),
                ("extras", models.JSONField(blank=True, default=dict)),
                (
                    "is_pending",
                    models.BooleanField(default=False, help_text="They have not yet accepted.", verbose_name="invited"),
                ),
                ("is_superuser", models.BooleanField(default=False, verbose_name="superuser")),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                ("provider_id", models.CharField(default="builtin", max_length=100, verbose_name="provider")),
                (
                    "persistent_id",
                    models.CharField(help_text="The name by which the provider knows this user.", max_length=500),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("last_api_use", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(django.db.models.functions.text.Lower("username"), name="user_unique_name"),
                    models.UniqueConstraint(django.db.models.functions.text.Lower("email"), name="user_unique_email"),
                    models.UniqueConstraint(fields=("provider_id", "persistent_id"), name="user_unique_in_provider"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(blank=True, db_index=True, max_length=64)),
                ("expires_at", models.DateTimeField()),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SignInFailure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("target", models.CharField(max_length=100)),
                ("address", models.CharField(max_length=64)),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
            ],
            options={
                "indexes": [models.Index(fields=["address", "at"], name="failure_by_address")],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                ("name", models.CharField(blank=True, max_length=255)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("sealed", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField(blank=True, null=True)),
                ("last_used_at", models.DateTimeField(blank=True, null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="tokens", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "constraints": [
                    models.UniqueConstraint(condition=models.Q(("name", "")), fields=("user",), name="one_main_token")
                ],
            },
        ),
    ]
