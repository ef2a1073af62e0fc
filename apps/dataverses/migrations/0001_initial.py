import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models

import apps.core.pictures
import apps.dataverses.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("roles", "0001_initial"),
        ("tree", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ReservedAlias",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("alias", models.CharField(max_length=100, unique=True)),
            ],
        ),
        migrations.CreateModel(
            name="Dataverse",
            fields=[
                (
                    "node_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="tree.node",
                    ),
                ),
                (
                    "alias",
                    models.CharField(
                        max_length=100,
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
                ("affiliation", models.CharField(blank=True, max_length=255)),
                (
                    "description",
                    models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(100000)]),
                ),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("DEPARTMENT", "Department"),
                            ("JOURNALS", "Journal"),
                            ("LABORATORY", "Laboratory"),
                            ("ORGANIZATIONS_INSTITUTIONS", "Organization or Institution"),
                            ("RESEARCHERS", "Researcher"),
                            ("RESEARCH_GROUP", "Research Group"),
                            ("RESEARCH_PROJECTS", "Research Project"),
                            ("TEACHING_COURSES", "Teaching Course"),
                            ("UNCATEGORIZED", "Uncategorized"),
                        ],
                        default="UNCATEGORIZED",
                        max_length=30,
                    ),
                ),
                ("contacts", models.JSONField(blank=True, validators=[apps.dataverses.models.validate_contacts])),
                ("extras", models.JSONField(blank=True, default=dict, editable=False)),
                ("logo", apps.core.pictures.PictureField(blank=True, editable=False, max_length=40)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("block_root", models.BooleanField(default=False)),
                ("blocks", models.JSONField(blank=True, default=list)),
                ("facet_root", models.BooleanField(default=False)),
                ("facets", models.JSONField(blank=True, default=list)),
                (
                    "requires_files",
                    models.BooleanField(
                        blank=True,
                        help_text="Whether a dataset needs a file to be published. Unknown: as the parent.",
                        null=True,
                    ),
                ),
                (
                    "contributor_role",
                    models.ForeignKey(
                        blank=True,
                        help_text="Given to a dataset's creator.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="roles.role",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("alias"), name="dataverse_unique_alias"
                    )
                ],
            },
            bases=("tree.node",),
        ),
    ]
