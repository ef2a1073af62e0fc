import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tree", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="IpGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "alias",
                    models.CharField(
                        max_length=100,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9_-]+\\Z", "Use letters, digits, '_' and '-' only."
                            ),
                            django.core.validators.RegexValidator(
                                "\\A[0-9]+\\Z",
                                "It cannot be a number, which would be taken for an id.",
                                inverse_match=True,
                            ),
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                (
                    "description",
                    models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(2000)]),
                ),
                ("addresses", models.JSONField(blank=True, default=list)),
                ("ranges", models.JSONField(blank=True, default=list)),
            ],
            options={
                "verbose_name": "IP group",
            },
        ),
        migrations.CreateModel(
            name="ShibGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                (
                    "attribute",
                    models.CharField(
                        help_text="The header in which the proxy passes the attribute, such as Shib-Identity-Provider.",
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9-]+\\Z", "Use a header's name: letters, digits and '-'."
                            )
                        ],
                    ),
                ),
                ("pattern", models.CharField(help_text="The exact value that members have.", max_length=500)),
            ],
            options={
                "verbose_name": "Shibboleth group",
            },
        ),
        migrations.CreateModel(
            name="ExplicitGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "alias",
                    models.CharField(
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9_-]+\\Z", "Use letters, digits, '_' and '-' only."
                            )
                        ],
                    ),
                ),
                ("identifier", models.CharField(editable=False, max_length=200, unique=True)),
                ("display_name", models.CharField(max_length=255)),
                (
                    "description",
                    models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(2000)]),
                ),
                (
                    "owner",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tree.node"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("member", models.CharField(help_text="An assignee, such as @name or &ip/campus.", max_length=200)),
                (
                    "group",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to="groups.explicitgroup",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("member", "group"), name="membership_unique")],
            },
        ),
    ]
