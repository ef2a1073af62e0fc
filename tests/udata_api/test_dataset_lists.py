from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.datasets.models import Dataset
from apps.files.counting import write_counts
from apps.search.packages import filtering, finding
from tests.support.ckan import Ckan
from tests.support.rows import add_file_rows


def test_every_filter_narrows_the_list(root, head, public, org):
    tides = head.new_dataset(
        org,
        title="Tides",
        tags=["sea", "hourly"],
        license="cc-by",
        temporal_coverage={"start": "2020-06-01T00:00:00Z", "end": "2021-01-01"},
        spatial={"zones": ["country:fr", "fr:commune:29019"], "granularity": "poi"},
    )
    head.new_link(tides, format="GeoJSON", schema={"name": "gauges", "version": "1.0"})
    waves = head.api.create_dataset(
        org,
        title="Waves",
        keyword=[{"keywordValue": "sea"}],
        author=[{"authorName": "Coast Survey"}],
        timePeriodCovered=[{"timePeriodCoveredStart": "1999"}],
    )
    head.api.add_file(waves, "waves.CSV")
    head.api.publish(waves)
    head.api.add_file(waves, "unreleased.pdf", b"later")
    head.new_dataset(org, title="Rain", description="Not the tide.")
    head.new_dataset(org, title="Secret tides", tags=["sea"], private=True)
    root.new_dataset(title="Own tides", tags=["sea"])
    root.post(f"datasets/{tides['id']}/featured")
    root.post(f"organizations/{org}/badges", 201, kind="certified")
    topic = Ckan(root.api).group_create(name="water", packages=[{"id": tides["id"]}])
    everything = ["Rain", "Waves", "Tides"]
    expected = {
        "": everything,
        "q=tide": ["Tides", "Rain"],
        "q=tide&sort=title": ["Rain", "Tides"],
        "q=%22%25%26": [],
        "tag=sea": ["Waves", "Tides"],
        "tag=sea&tag=hourly": ["Tides"],
        "license=cc-by": ["Tides"],
        "license=notspecified": ["Rain"],
        "credit=Coast Survey": ["Waves"],
        "featured=true": ["Tides"],
        "featured=false": ["Rain", "Waves"],
        "geozone=country:fr": ["Tides"],
        "geozone=fr": [],
        "granularity=poi": ["Tides"],
        "temporal_coverage=2020-01-01-2020-12-31": ["Tides"],
        "temporal_coverage=1999-01-01-1999-01-01": ["Waves"],
        "temporal_coverage=0001-01-01-9999-12-31": ["Waves", "Tides"],
        f"organization={tides['organization']['id']}": everything,
        "organization=another": [],
        "organization_badge=certified": everything,
        "organization_badge=company": [],
        f"owner={head.name}": [],
        "format=geojson": ["Tides"],
        "format=csv": ["Waves"],
        "format=pdf": [],
        "schema=gauges": ["Tides"],
        "schema_version=1.0": ["Tides"],
        "schema_version=2.0": [],
        f"topic={topic['id']}": ["Tides"],
        "dataservice=any": [],
    }
    path = f"{public.api.url}/api/1/organizations/{org}/datasets/"
    assert {query: public.listed(f"{path}?{query}", "title") for query in expected} == expected
    assert public.listed("datasets", "title", owner=root.get("me")["id"]) == ["Own tides"]
    assert head.listed(f"{path}?tag=sea", "title") == ["Secret tides", "Waves", "Tides"]
    for wrong in ({"temporal_coverage": "2020"}, {"featured": "maybe"}, {"organization_badge": "gold"}):
        assert set(public.get("datasets", 400, **wrong)["errors"]) == set(wrong)


def test_the_filters_of_standing_need_a_user_and_show_only_what_they_may_see(head, outsider, public, org):
    head.new_dataset(org, title="Archived", archived="2030-01-01T00:00:00Z")
    head.new_dataset(org, title="Private", private=True)
    head.delete(head.new_dataset(org, title="Deleted", tags=["old"])["uri"])
    path = f"organizations/{org}/datasets"
    for name, others in {"archived": ["Private"], "private": ["Archived"], "deleted": ["Private", "Archived"]}.items():
        public.get(path, 401, **{name: "false"})
        assert head.listed(path, "title", **{name: "true"}) == [name.title()]
        assert head.listed(path, "title", **{name: "false"}) == others
        assert outsider.listed(path, "title", **{name: "true"}) == (["Archived"] if name == "archived" else [])
    assert head.listed(path, "title", deleted="true", private="false", tag="old") == ["Deleted"]


def test_the_list_is_sorted_by_what_it_shows(head, public, org):
    b, a, c = (head.new_dataset(org, title=title) for title in ("b", "A", "C"))
    head.post(f"datasets/{b['id']}/followers", 201)
    head.new_reuse(datasets=[a["id"]])
    head.send("GET", head.upload(f"datasets/{b['id']}/upload")["url"])
    write_counts()
    head.put(a["uri"], frequency="daily")
    head.new_discussion(b)
    counted = {"discussions": 1, "followers": 1, "reuses": 0, "resources_downloads": 1}
    assert public.get(b["uri"])["metrics"] == counted
    orders = {"title": "AbC", "-title": "CbA", "created": "bAC", "-last_update": "AbC"}
    orders |= {"-followers": "bCA", "-reuses": "ACb", "-views": "bCA"}
    path = f"organizations/{org}/datasets"
    assert {sort: "".join(public.listed(path, "title", sort=sort)) for sort in orders} == orders
    assert public.listed(path, "id")[0] == c["id"]


def queries(udata, path, **options):
    udata.get(path, **options)
    with CaptureQueriesContext(connection) as made:
        udata.get(path, **options)
    return len(made)


def test_a_list_takes_as_many_queries_however_long_it_is(head, org):
    def add():
        dataset = head.new_dataset(org)
        head.new_link(dataset)
        head.new_discussion(dataset, organization=org)
        head.new_discussion(head.new_reuse(organization=org, datasets=[dataset["id"]]), "Reuse")
        head.new_organization()

    paths = ["organizations", *(f"organizations/{org}/{rest}" for rest in ("datasets", "reuses", "discussions"))]
    add()
    few = [queries(head, path) for path in paths]
    add()
    add()
    assert [queries(head, path) for path in paths] == few


def test_many_resources_are_sent_whole_or_paged_and_cost_nothing_when_masked(head, org):
    dataset = head.new_dataset(org, private=True)
    add_file_rows(Dataset.objects.get(slug=dataset["slug"]).pk, 450)
    assert len(head.get(dataset["uri"])["resources"]) == 450
    assert queries(head, dataset["uri"], mask="title,metrics") == queries(head, dataset["uri"]) - 1
    assert queries(head, dataset["uri"], mask="title") == queries(head, dataset["uri"]) - 2
    assert len(head.listed(f"2/datasets/{dataset['id']}/resources", "id", page=2, page_size=400)) == 50


def test_pages_from_the_index_are_those_that_the_database_gives(head, public, org, monkeypatch):
    monkeypatch.setattr(filtering, "RANKED", 3)
    made = [head.new_dataset(org, title="Tide " * (7 - n), tags=["sea"], private=n == 4) for n in range(7)]
    head.put(f"datasets/{made[1]['id']}", acronym="T")
    head.new_dataset(org, title="Waves")

    def paged(caller, **given):
        pages = [caller.get("datasets", mask="data{id},total", page=n, page_size=2, **given) for n in range(1, 6)]
        return {page["total"] for page in pages}, [one["id"] for page in pages for one in page["data"]]

    for caller, total in ((head, 7), (public, 6)):
        for given in ({"q": "tide"}, {"tag": "sea"}, {"q": "tide", "sort": "created"}, {"sort": "-last_update"}):
            totals, ids = paged(caller, **given)
            assert totals == {len(set(ids))} == {total + (len(given) == 1 and "sort" in given)}
            assert (totals, ids) == paged(caller, featured="false", **given)  # a filter that only the database knows
    assert public.get("datasets", q="tide", page=2**31 - 1, page_size=1000)["data"] == []


def test_a_list_says_when_its_index_lags_and_an_unfiltered_one_does_without_it(head, public, org, monkeypatch):
    head.new_dataset(org, title="Tides")
    assert "index_catching_up" not in public.get("datasets", q="tides") | Ckan(public.api).package_search()
    monkeypatch.setattr(finding, "catch_up", lambda drafts: False)
    head.new_dataset(org, title="More tides")
    found, packages = public.get("datasets", q="tides"), Ckan(public.api).package_search()
    assert (
        (found["total"], found["index_catching_up"]) == (packages["count"], packages["index_catching_up"]) == (1, True)
    )
    assert public.listed("datasets", "title", sort="-last_update") == ["More tides", "Tides"]
