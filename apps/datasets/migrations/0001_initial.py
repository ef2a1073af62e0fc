import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("roles", "0001_initial"),
        ("tree", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Dataset",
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
                ("slug", models.CharField(max_length=100, unique=True)),
                (
                    "standing",
                    models.CharField(
                        choices=[("active", "Active"), ("draft", "Draft"), ("deleted", "Deleted")],
                        default="active",
                        max_length=10,
                    ),
                ),
                ("protocol", models.CharField(max_length=10)),
                ("authority", models.CharField(max_length=50)),
                ("identifier", models.CharField(max_length=200)),
                ("pid_key", models.CharField(max_length=300, unique=True)),
                ("citation_date_field", models.CharField(blank=True, max_length=200)),
                ("embargo_citation_date", models.DateField(null=True)),
                ("revision", models.PositiveBigIntegerField(default=0)),
            ],
            bases=("tree.node",),
        ),
        migrations.CreateModel(
            name="DatasetVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[("DRAFT", "Draft"), ("RELEASED", "Released"), ("DEACCESSIONED", "Deaccessioned")],
                        default="DRAFT",
                        max_length=15,
                    ),
                ),
                ("major", models.PositiveIntegerField(null=True)),
                ("minor", models.PositiveIntegerField(null=True)),
                ("title", models.TextField()),
                ("metadata", models.JSONField()),
                ("terms", models.JSONField(blank=True, default=dict)),
                ("file_access_request", models.BooleanField(default=True)),
                ("note", models.TextField(blank=True)),
                ("extras", models.JSONField(blank=True, default=dict)),
                ("return_reason", models.TextField(blank=True)),
                ("deaccession_reason", models.TextField(blank=True)),
                ("deaccession_url", models.URLField(blank=True, max_length=500)),
                ("file_count", models.PositiveIntegerField(default=0)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("released_at", models.DateTimeField(null=True)),
                (
                    "dataset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="versions", to="datasets.dataset"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="dataset",
            name="draft",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="datasets.datasetversion"
            ),
        ),
        migrations.AddField(
            model_name="dataset",
            name="released",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="datasets.datasetversion"
            ),
        ),
        migrations.CreateModel(
            name="License",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, unique=True)),
                ("uri", models.URLField(max_length=500, unique=True, verbose_name="URI")),
                ("description", models.TextField(blank=True)),
                ("icon_uri", models.URLField(blank=True, max_length=500, verbose_name="icon URI")),
                ("spdx_id", models.CharField(blank=True, max_length=100, verbose_name="SPDX identifier")),
                ("active", models.BooleanField(default=True, help_text="Only an active licence can be chosen anew.")),
                ("is_default", models.BooleanField(default=False, verbose_name="default")),
                ("sort_order", models.PositiveIntegerField(default=0)),
            ],
            options={
                "verbose_name": "licence",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("is_default", True)), fields=("is_default",), name="license_one_default"
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="datasetversion",
            name="license",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="versions",
                to="datasets.license",
                verbose_name="licence",
            ),
        ),
        migrations.CreateModel(
            name="PreviewLink",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("sealed", models.TextField()),
                ("expires_at", models.DateTimeField(null=True)),
                (
                    "assignment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="roles.assignment"
                    ),
                ),
                (
                    "draft",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="datasets.datasetversion"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DatasetLock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("InReview", "In Review"),
                            ("Ingest", "Ingest"),
                            ("Workflow", "Workflow"),
                            ("EditInProgress", "Edit In Progress"),
                            ("DcmUpload", "Dcm Upload"),
                            ("GlobusUpload", "Globus Upload"),
                            ("finalizePublication", "Finalize Publication"),
                            ("FileValidationFailed", "File Validation Failed"),
                        ],
                        max_length=30,
                    ),
                ),
                ("holder", models.CharField(max_length=200)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "dataset",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="locks",
                        to="datasets.dataset",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("dataset", "type"), name="lock_unique")],
            },
        ),
        migrations.AddConstraint(
            model_name="datasetversion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "DRAFT")), fields=("dataset",), name="version_one_draft"
            ),
        ),
        migrations.AddConstraint(
            model_name="datasetversion",
            constraint=models.UniqueConstraint(fields=("dataset", "major", "minor"), name="version_unique_number"),
        ),
        migrations.AddConstraint(
            model_name="datasetversion",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("major", None), ("minor", None), ("released_at", None), ("state", "DRAFT")),
                    models.Q(
                        models.Q(("state", "DRAFT"), _negated=True),
                        ("major__isnull", False),
                        ("minor__isnull", False),
                        ("released_at__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="version_numbered_once_released",
            ),
        ),
    ]
