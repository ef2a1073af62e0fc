import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("files", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="DataTable",
            fields=[
                (
                    "file",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="table",
                        serialize=False,
                        to="files.datafile",
                    ),
                ),
                ("ticket", models.UUIDField(default=uuid.uuid4)),
                ("format", models.CharField(max_length=20)),
                ("encoding", models.CharField(blank=True, max_length=40)),
                (
                    "status",
                    models.CharField(
                        choices=[("queued", "Queued"), ("described", "Described"), ("failed", "Failed")],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("notes", models.JSONField(blank=True, default=list)),
                ("cases", models.PositiveBigIntegerField(default=0)),
                ("variable_count", models.PositiveIntegerField(default=0)),
                ("tab_key", models.CharField(blank=True, max_length=300)),
                ("tab_size", models.PositiveBigIntegerField(default=0)),
                ("tab_sha256", models.CharField(blank=True, max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Variable",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("name", models.TextField()),
                ("details", models.JSONField()),
                (
                    "table",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="variables",
                        to="tabular.datatable",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("table", "position"), name="variable_unique")],
            },
        ),
    ]
