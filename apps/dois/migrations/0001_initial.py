import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("datasets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Registration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pid_key", models.CharField(max_length=300, unique=True)),
                ("doi", models.CharField(max_length=300, verbose_name="DOI")),
                ("was_published", models.BooleanField(default=False)),
                ("taken_over", models.BooleanField(default=False)),
                ("due_at", models.DateTimeField(null=True, verbose_name="next attempt")),
                ("ticket", models.UUIDField()),
                ("failures", models.PositiveIntegerField(default=0, verbose_name="failed attempts")),
                ("error", models.TextField(blank=True)),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "Absent"),
                            ("draft", "Draft"),
                            ("findable", "Findable"),
                            ("registered", "Registered (hidden)"),
                        ],
                        max_length=20,
                        verbose_name="state at DataCite",
                    ),
                ),
                ("url", models.TextField(blank=True, verbose_name="leads to")),
                ("sent_version_id", models.BigIntegerField(default=0)),
                ("confirmed_at", models.DateTimeField(null=True, verbose_name="last confirmed")),
                (
                    "dataset",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="datasets.dataset",
                    ),
                ),
            ],
            options={
                "verbose_name": "DOI",
                "indexes": [
                    models.Index(
                        condition=models.Q(("due_at__isnull", False)), fields=["due_at"], name="registration_due"
                    )
                ],
            },
        ),
    ]
