from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Box",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.BigIntegerField(db_index=True)),
                ("west", models.FloatField()),
                ("east", models.FloatField()),
                ("south", models.FloatField()),
                ("north", models.FloatField()),
            ],
        ),
        migrations.CreateModel(
            name="IndexState",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("checkpoint", models.CharField(blank=True, max_length=64)),
                ("generation", models.PositiveIntegerField(default=0)),
                ("sweeping", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="StaleNode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("node_id", models.BigIntegerField(unique=True)),
                ("kind", models.PositiveSmallIntegerField()),
            ],
            options={
                "indexes": [models.Index(fields=["kind", "-id"], name="stale_in_turn")],
            },
        ),
    ]
