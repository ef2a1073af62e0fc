import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("datasets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "scope",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "Record"), (2, "Every Record"), (3, "Place"), (4, "Queries")]
                    ),
                ),
                ("node_id", models.BigIntegerField(null=True)),
                ("name", models.CharField(blank=True, max_length=300)),
            ],
        ),
        migrations.CreateModel(
            name="OaiSet",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        help_text="What harvesters ask for.",
                        max_length=100,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9_-]+\\Z", "Use letters, digits, '_' and '-' only."
                            )
                        ],
                    ),
                ),
                ("definition", models.TextField(help_text="A search, such as subject:Chemistry.")),
                (
                    "description",
                    models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(10000)]),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
            ],
            options={
                "verbose_name": "harvesting set",
            },
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pid", models.CharField(max_length=300)),
                ("pid_key", models.CharField(max_length=300, unique=True)),
                ("stamped_at", models.DateTimeField(db_index=True)),
                (
                    "stage",
                    models.PositiveSmallIntegerField(choices=[(0, "Settled"), (1, "Queries"), (2, "All")], default=2),
                ),
                ("embargo_ends", models.DateField(null=True)),
                ("awaits_tables", models.BooleanField(default=False)),
                (
                    "dataset",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="datasets.dataset",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("spec", models.CharField(max_length=120)),
                ("has_left", models.BooleanField(default=False)),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="memberships", to="harvesting.item"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="item",
            index=models.Index(fields=["stage", "id"], name="item_by_stage"),
        ),
        migrations.AddIndex(
            model_name="item",
            index=models.Index(
                condition=models.Q(("embargo_ends__isnull", False)), fields=["embargo_ends"], name="item_embargoed"
            ),
        ),
        migrations.AddIndex(
            model_name="item",
            index=models.Index(condition=models.Q(("awaits_tables", True)), fields=["id"], name="item_awaits_tables"),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(fields=("spec", "item"), name="harvest_membership_unique"),
        ),
    ]
