from tests.django_admin.pages import errors
from tests.support.oai import Harvester


def test_an_operator_defines_changes_and_deletes_a_set(admin, guest, pages):
    oai, pid = Harvester(guest), admin.publish(admin.create_dataset(title="Glacier cores"))["datasetPersistentId"]
    assert "Syntax Error" in errors(pages.submit("harvesting/oaiset/add/", name="ice", definition="title:(a"))[0]

    pages.save("harvesting/oaiset/add/", name="ice", definition="title:tides")
    page = pages.find("harvesting/oaiset", "ice")
    pages.save(page, definition="title:glacier")
    assert oai.live(set="ice") == {pid}
    assert pages.column(page, "datasets") == ["Datasets: 1"]

    pages.press(page, "Delete")
    assert oai.live(set="ice") == set()
