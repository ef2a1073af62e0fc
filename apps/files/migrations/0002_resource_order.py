from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("files", "0001_initial")]

    operations = [
        migrations.AddIndex(
            model_name="fileentry",
            index=models.Index(fields=["dataset", "position", "id"], name="entry_resource_order"),
        ),
    ]
