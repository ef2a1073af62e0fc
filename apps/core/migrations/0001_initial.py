import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Erasure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(db_index=True, max_length=300)),
            ],
        ),
        migrations.CreateModel(
            name="Setting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, unique=True)),
                ("value", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="SiteRevision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mark", models.CharField(max_length=32)),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("actor", models.CharField(max_length=200)),
                ("verb", models.CharField(max_length=40)),
                ("subject_type", models.CharField(max_length=40)),
                ("subject_id", models.BigIntegerField()),
                ("subject", models.CharField(max_length=300)),
                ("detail", models.JSONField(blank=True, default=dict)),
                ("pending", models.BooleanField(default=True, editable=False)),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("pending", True)), fields=["id"], name="event_pending"),
                    models.Index(fields=["subject_id", "id"], name="event_by_subject"),
                    models.Index(fields=["actor", "id"], name="event_by_actor"),
                ],
            },
        ),
    ]
