from tests.support.api import data


def linked_titles(api, alias):
    return [linked["title"] for linked in data(api.get(f"dataverses/{alias}/links"))["linkedDatasets"]]


def test_an_operator_saves_a_search_runs_it_and_deletes_it_with_its_links(admin, pages):
    shelf = admin.create_dataverse()
    admin.publish(admin.create_dataset(admin.create_dataverse(), title="Glacier cores"))
    (into,) = pages.suggestions("dataverse", shelf)
    pages.save("savedsearches/savedsearch/add/", query="title:glacier", link_into=into)
    (saved,) = data(admin.get("admin/savedsearches/list"))["savedSearches"]

    pages.save(f"savedsearches/savedsearch/do/make-links/?id={saved['id']}")
    assert linked_titles(admin, shelf) == ["Glacier cores"]

    pages.save(f"savedsearches/savedsearch/do/delete-with-its-links/?id={saved['id']}")
    assert linked_titles(admin, shelf) == []
    assert data(admin.get("admin/savedsearches/list"))["savedSearches"] == []
