from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("links", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="link",
            name="pending",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]
