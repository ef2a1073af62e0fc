import pytest


@pytest.fixture
def exported(admin, guest):
    """What a guest gets for a published dataset."""

    def get(dataset, exporter, client=guest, **more):
        query = {"exporter": exporter, "persistentId": admin.pid(dataset), **more}
        return client.get("datasets/export", params=query).raise_for_status()

    return get
