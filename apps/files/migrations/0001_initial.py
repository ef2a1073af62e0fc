import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.files.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("datasets", "0001_initial"),
        ("tree", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DataFile",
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
                ("storage_key", models.CharField(blank=True, max_length=300)),
                ("url", models.TextField(blank=True)),
                ("size", models.PositiveBigIntegerField()),
                ("md5", models.CharField(max_length=32)),
                ("sha256", models.CharField(blank=True, max_length=64)),
                ("content_type", models.CharField(max_length=255)),
                ("previous_file_id", models.BigIntegerField(null=True)),
                ("root_file_id", models.BigIntegerField(null=True)),
                ("embargo_until", models.DateField(null=True)),
                ("embargo_reason", models.TextField(blank=True)),
                (
                    "first_version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="new_files",
                        to="datasets.datasetversion",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="files",
                        to="datasets.dataset",
                    ),
                ),
            ],
            bases=("tree.node",),
        ),
        migrations.CreateModel(
            name="AccessRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requests",
                        to="files.datafile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DownloadCount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("count", models.PositiveBigIntegerField()),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="download_counts",
                        to="files.datafile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FileEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("label", models.CharField(max_length=255)),
                ("directory", models.CharField(blank=True, max_length=255)),
                ("description", models.TextField(blank=True)),
                ("categories", models.JSONField(blank=True, default=list)),
                ("restricted", models.BooleanField(default=False)),
                ("resource_id", models.UUIDField(db_index=True, default=uuid.uuid4)),
                ("position", models.BigIntegerField(default=0)),
                ("extras", models.JSONField(blank=True, default=dict)),
                ("revision", models.PositiveIntegerField(default=1)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "added_in",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="datasets.datasetversion"
                    ),
                ),
                (
                    "dataset",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="datasets.dataset",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="entries", to="files.datafile"
                    ),
                ),
                (
                    "removed_in",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="datasets.datasetversion",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "file entries",
            },
        ),
        migrations.CreateModel(
            name="UploadTicket",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("identifier", models.CharField(max_length=300, unique=True)),
                ("size", models.PositiveBigIntegerField()),
                ("parts", models.PositiveIntegerField()),
                ("multipart_id", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "dataset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="datasets.dataset"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="datafile",
            index=models.Index(fields=["owner", "md5"], name="file_by_content"),
        ),
        migrations.AddIndex(
            model_name="datafile",
            index=models.Index(
                condition=models.Q(("embargo_until__isnull", False)),
                fields=["owner", "embargo_until"],
                name="file_embargoes",
            ),
        ),
        migrations.AddConstraint(
            model_name="datafile",
            constraint=models.UniqueConstraint(
                condition=models.Q(("storage_key", ""), _negated=True), fields=("storage_key",), name="file_own_bytes"
            ),
        ),
        migrations.AddConstraint(
            model_name="accessrequest",
            constraint=models.UniqueConstraint(fields=("file", "user"), name="request_unique"),
        ),
        migrations.AddConstraint(
            model_name="downloadcount",
            constraint=models.UniqueConstraint(fields=("file", "day"), name="download_count_unique"),
        ),
        migrations.AddIndex(
            model_name="fileentry",
            index=models.Index(fields=["dataset", "label", "id"], name="entry_listing"),
        ),
        migrations.AddIndex(
            model_name="fileentry",
            index=models.Index(
                models.F("dataset"), apps.files.models.FolderKey("directory"), models.F("label"), name="entry_tree"
            ),
        ),
        migrations.AddConstraint(
            model_name="fileentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("removed_in", None)),
                fields=("dataset", "directory", "label"),
                name="entry_unique_path",
            ),
        ),
        migrations.AddConstraint(
            model_name="fileentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("removed_in", None)), fields=("file",), name="entry_one_open"
            ),
        ),
    ]
