import uuid

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="TaskStatus",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, unique=True)),
                ("entity_id", models.CharField(max_length=200)),
                ("entity_type", models.CharField(max_length=100)),
                ("task_type", models.CharField(max_length=100)),
                ("key", models.CharField(max_length=200)),
                ("outcome", models.JSONField(blank=True, default=dict)),
                ("last_updated", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("entity_id", "task_type", "key"), name="one_task_status")
                ],
            },
        ),
    ]
