"""Steps that search, and that set up things to be found. A list as a parameter repeats it."""

from tests.support.api import data


def search(api, q="*", **params):
    return data(api.get("search", params={"q": q, **params}))


def hits(api, q="*", **params):
    """All of them, in order. The count comes from the index and the hits from the database, so they must agree."""
    answer = search(api, q, **{"per_page": 1000, "show_entity_ids": True} | params)
    assert answer["total_count"] == answer["count_in_response"] == len(answer["items"])
    return answer["items"]


def names(api, q="*", **params):
    return sorted(hit["name"] for hit in hits(api, q, **params))


def ids(api, q="*", **params):
    return sorted(hit["entity_id"] for hit in hits(api, q, **params))


def facets(api, q="*", **params):
    """Each facet's counts by value, in the answer's order."""
    [shown] = search(api, q, show_facets=True, **params)["facets"]
    return {name: {k: n for label in facet["labels"] for k, n in label.items()} for name, facet in shown.items()}


def phrase(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def keywords(*values):
    return [{"keywordValue": value} for value in values]


def published(api, parent="root", **values):
    """A new dataset's id."""
    dataset = api.create_dataset(parent, **values)
    api.publish(dataset)
    return dataset


def id_of(api, alias):
    return data(api.get(f"dataverses/{alias}"))["id"]


def deaccession(api, dataset, version=":latest-published"):
    data(api.post(f"datasets/{dataset}/versions/{version}/deaccession", json={"deaccessionReason": "Withdrawn."}))


def link(api, thing, target):
    """`thing` is a dataverse's alias or a dataset's id. Returns the response, whatever it is."""
    return api.put(f"{'dataverses' if isinstance(thing, str) else 'datasets'}/{thing}/link/{target}")


def unlink(api, thing, target):
    return api.delete(f"{'dataverses' if isinstance(thing, str) else 'datasets'}/{thing}/deleteLink/{target}")


def linked_ids(api, dataverse):
    listed = data(api.get(f"dataverses/{dataverse}/links"))
    return sorted(one["id"] for one in (*listed["linkedDataverses"], *listed["linkedDatasets"]))


def save_search(api, dataverse, query, *filters):
    """Returns the id."""
    body = {"query": query, "filterQueries": filters, "definitionPointId": dataverse}
    return data(api.post("admin/savedsearches", json=body))["id"]


def make_links(api, saved, **params):
    """Returns the search's report."""
    [report] = data(api.put(f"admin/savedsearches/makelinks/{saved}", params=params))[
        f"hits for saved search id {saved}"
    ]
    return report
