from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("files", "0002_resource_order"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="downloadcount",
            index=models.Index(fields=["day"], name="download_count_by_day"),
        ),
    ]
