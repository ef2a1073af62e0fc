from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery, TextField, Value
from django.db.models.functions import Cast, Concat

FILE = 3


def empty_paths(apps: Any, schema_editor: Any) -> None:
    apps.get_model("tree.Node").objects.filter(kind=FILE).update(path="")


def restore_paths(apps: Any, schema_editor: Any) -> None:
    nodes = apps.get_model("tree.Node").objects
    inner_path = Concat("path", Cast("pk", TextField()), Value("/"), output_field=TextField())
    nodes.filter(kind=FILE).update(path=Subquery(nodes.filter(pk=OuterRef("parent_id")).values_list(inner_path)))


class Migration(migrations.Migration):
    dependencies = [("tree", "0001_initial")]

    operations = [migrations.RunPython(empty_paths, restore_paths)]
