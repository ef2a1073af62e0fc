import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="MetadataBlock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True)),
                ("display_name", models.CharField(max_length=255)),
                ("uri", models.TextField(blank=True)),
                ("dataverse_alias", models.CharField(blank=True, max_length=60)),
            ],
        ),
        migrations.CreateModel(
            name="MetadataField",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("name", models.CharField(max_length=200, unique=True)),
                ("title", models.TextField()),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("none", "none"),
                            ("text", "text"),
                            ("textbox", "textbox"),
                            ("string", "string"),
                            ("url", "url"),
                            ("email", "email"),
                            ("int", "int"),
                            ("float", "float"),
                            ("date", "date"),
                        ],
                        max_length=10,
                    ),
                ),
                ("description", models.TextField(blank=True)),
                ("watermark", models.TextField(blank=True)),
                ("display_format", models.TextField(blank=True)),
                ("parent", models.CharField(blank=True, max_length=200)),
                ("term_uri", models.TextField(blank=True)),
                ("multiple", models.BooleanField()),
                ("required", models.BooleanField()),
                ("facetable", models.BooleanField()),
                ("advanced_search", models.BooleanField()),
                ("display_on_create", models.BooleanField()),
                ("terms", models.JSONField(blank=True, default=list)),
                (
                    "block",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fields",
                        to="metadatablocks.metadatablock",
                    ),
                ),
            ],
        ),
    ]
