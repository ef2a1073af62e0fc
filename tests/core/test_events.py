from apps.core.models import Event
from tests.support.api import data


def test_the_life_of_a_dataset_is_logged_with_its_actor(admin):
    dataset = admin.create_dataset()
    admin.add_file(dataset)
    admin.publish(dataset)
    admin.edit(dataset)
    data(admin.delete(f"datasets/{dataset}/versions/:draft"))
    events = Event.objects.filter(subject_type="dataset", subject_id=dataset).order_by("pk")
    verbs = ["created", "role_granted", "files_added", "published", "updated", "draft_deleted"]
    assert [(event.actor, event.verb) for event in events] == [(admin.identifier, verb) for verb in verbs]


def test_the_value_of_a_setting_is_not_logged(admin):
    admin.set_setting("BuiltinUsers.KEY", "private-value")
    logged = str(list(Event.objects.values()))
    assert ("BuiltinUsers.KEY" in logged, "private-value" in logged) == (True, False)
