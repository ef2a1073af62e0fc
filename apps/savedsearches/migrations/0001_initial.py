import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("dataverses", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SavedSearch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("query", models.TextField()),
                ("filter_queries", models.JSONField(blank=True, default=list)),
                (
                    "creator",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "dataverse",
                    models.ForeignKey(
                        help_text="Where the hits are linked.",
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="dataverses.dataverse",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "saved searches",
            },
        ),
    ]
