import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("files", "0001_initial"),
        ("tree", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Origin",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("url", models.TextField(unique=True)),
                ("had_token", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="FetchedFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("dataset_source_id", models.BigIntegerField()),
                ("source_id", models.BigIntegerField()),
                ("checksum", models.CharField(max_length=150)),
                ("storage_key", models.CharField(blank=True, db_index=True, max_length=300)),
                ("url", models.TextField(blank=True)),
                ("size", models.PositiveBigIntegerField(default=0)),
                ("md5", models.CharField(max_length=32)),
                ("sha256", models.CharField(max_length=64)),
                ("content_type", models.CharField(max_length=255)),
                (
                    "file",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="files.datafile"
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="files",
                        to="importing.origin",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("origin", "dataset_source_id", "source_id"), name="fetched_file_unique"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Copy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source_id", models.BigIntegerField()),
                ("source_digest", models.CharField(max_length=64)),
                ("public_digest", models.CharField(blank=True, max_length=64)),
                ("local_digest", models.CharField(max_length=64)),
                ("numbers", models.JSONField(default=list)),
                (
                    "node",
                    models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tree.node"),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="copies",
                        to="importing.origin",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("origin", "source_id"), name="copy_unique")],
            },
        ),
    ]
