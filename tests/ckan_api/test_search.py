import httpx
import pytest
from django.conf import settings
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.community.models.topics import Topic
from apps.core.events import Verb, record_event
from apps.core.principal import OPERATOR
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.search.packages import facets, ordering, tokens
from dataverse_py.wsgi import application
from tests.support.access import user_with
from tests.support.api import Api, data
from tests.support.ckan import Ckan
from tests.support.search import deaccession, hits, keywords, published

EVERY_KIND = {"include_private": True, "include_drafts": True, "include_deleted": True}


def tags(*names):
    return [{"name": name} for name in names]


@pytest.fixture(scope="module")
def portal(django_db_setup, django_db_blocker):
    """Three public packages, made in the order rivers, lakes, air, and three that are not. Gives the packages."""
    with django_db_blocker.unblock(), transaction.atomic():
        admin = Api(settings.SITE_URL, django_db_setup.token, transport=httpx.WSGITransport(application))
        ckan, water = Ckan(admin), admin.create_dataverse(alias="Water", name="Water Board")
        ckan.vocabulary_create(name="region", tags=tags("north", "south"))
        made = [
            ckan.package_create(
                name="rivers",
                owner_org=water,
                title="River levels",
                notes="Flooding, measured daily.",
                author="Ada Okoro",
                author_email="ada@example.org",
                maintainer="Gauge desk",
                license_id="cc-by",
                tags=[*tags("water quality", "Flow"), {"name": "north", "vocabulary_id": "region"}],
                extras=[{"key": "theme", "value": "Inland Waters"}, {"key": "odd key/é", "value": "x"}],
                resources=[
                    {"url": "https://example.org/levels.csv", "name": "Stations", "description": "Écluses", "size": 9},
                    {
                        "url": "https://example.org/api",
                        "format": "JSON",
                        "name": "Feed",
                        "hash": "abc123",
                        "depth": "deep",
                        "size": 10,
                    },
                ],
            ),
            ckan.package_create(name="lakes", owner_org=water, title="Lake levels", tags=tags("water quality")),
            ckan.package_create(name="air", title="Lake levels", type="showcase", cadence="hourly"),
            ckan.package_create(
                name="secret",
                owner_org=water,
                title="Secret levels",
                private=True,
                tags=tags("hush"),
                resources=[{"url": "https://example.org/levels.xls"}],
            ),
            ckan.package_create(name="unfinished", owner_org=water, state="draft", tags=tags("hush")),
            ckan.package_create(name="trashed", owner_org=water, state="deleted", tags=tags("hush")),
        ]
        yield {package["name"]: package for package in made}
        transaction.set_rollback(True)


@pytest.fixture
def public(portal, guest):
    return Ckan(guest)


def listed(ckan, **given):
    found = ckan.package_search(**given)
    assert found["count"] == len(found["results"]) or {"start", "rows"} & given.keys()
    return [package["name"] for package in found["results"]]


def counts(ckan, field, **given):
    return ckan.package_search(rows=0, **{"facet.field": [field]}, **given)["facets"][field]


def add_to_topic(name, *slugs):
    topic = Topic.objects.create(name=name, title=name.title())
    for dataset in Dataset.objects.filter(slug__in=slugs):
        topic.datasets.add(dataset)
        record_event(OPERATOR, Verb.UPDATED, dataset)


def test_queries_find_by_words_and_by_ckans_fields(public, portal):
    rivers = portal["rivers"]
    wanted = {
        "": "air lakes rivers",
        "*:*": "air lakes rivers",
        "floods": "rivers",
        "lake levels": "air lakes",
        "lake OR river": "air lakes rivers",
        "levels -lake": "rivers",
        "air": "air",
        "inland stations": "rivers",
        "stat*": "rivers",
        "Levels: river": "rivers",
        "(river": "rivers",
        "name:lakes": "lakes",
        "name:*r*": "air rivers",
        "name:[b TO m]": "lakes",
        f"id:{rivers['id']}": "rivers",
        'title:"river level"': "rivers",
        "notes:flood author:okoro maintainer:desk": "rivers",
        "-notes:*": "air lakes",
        'tags:"water quality"': "lakes rivers",
        'tags:(Flow AND "water quality")': "rivers",
        "tags:flow OR tags:north": "",
        "vocab_region:north": "rivers",
        "vocab_nothing:north": "",
        "organization:water": "lakes rivers",
        "organization:wat*": "lakes rivers",
        "-organization:*": "air",
        "organization:root": "",
        f"owner_org:{rivers['owner_org']}": "lakes rivers",
        f"creator_user_id:{rivers['creator_user_id']}": "air lakes rivers",
        "license_id:cc-by": "rivers",
        "+res_format:CSV +res_format:JSON": "rivers",
        "res_name:feed res_description:ecluses": "rivers",
        'res_url:"https://example.org/api"': "rivers",
        "num_resources:[1 TO *] num_tags:3": "rivers",
        "+dataset_type:dataset +state:active +capacity:public": "lakes rivers",
        "type:showcase": "air",
        "capacity:private OR state:draft": "",
        "extras_theme:water": "rivers",
        'theme:"Inland Waters"': "rivers",
        "theme:Inland": "",
        "cadence:hourly": "air",
        "keywordValue:flow": "rivers",
        "metadata_created:[NOW-1DAY TO *]": "air lakes rivers",
        "metadata_modified:[* TO 2001-01-01T00:00:00Z]": "",
    }
    assert {q: " ".join(sorted(listed(public, q=q))) for q in wanted} == wanted


def test_filters_all_apply(public):
    assert listed(public, fq="organization:water", fq_list=["-license_id:*", "title:levels"]) == ["lakes"]
    answer = public.api.get(
        "3/action/package_search", params={"fq": ["title:lake", 'title:"lake, levels" type:dataset']}
    )
    assert [package["name"] for package in answer.json()["result"]["results"]] == ["lakes"]


def test_solrs_switches_choose_the_fields_and_how_many_words_must_match(public):
    assert listed(public, q="flooding", qf="title") == []
    assert listed(public, q="lake flooding", qf="title notes^50", mm="1")[0] == "rivers"
    assert listed(public, q="lake flooding", qf="title^50 notes", **{"q.op": "OR"})[-1] == "rivers"


def test_a_harvester_resumes_from_the_last_time_that_it_saw(public, portal):
    seen = portal["lakes"]["metadata_modified"]
    assert listed(public, fq=f"metadata_modified:[{seen}Z TO *]") == ["air", "lakes"]
    assert listed(public, fq=f"metadata_modified:{{{seen}Z TO *]") == ["air"]
    assert listed(public, fq=f"metadata_modified:[* TO {seen}Z]") == ["lakes", "rivers"]


@pytest.mark.parametrize("settled", [1000, 2])
def test_pages_follow_the_order_asked_for(public, portal, monkeypatch, settled):
    monkeypatch.setattr(ordering, "SETTLED_MATCHES", settled)
    wanted = {
        "": "air lakes rivers",
        "name desc": "rivers lakes air",
        "name asc": "air lakes rivers",
        "id asc": " ".join(sorted(["air", "lakes", "rivers"], key=lambda name: portal[name]["id"])),
        "metadata_modified asc": "rivers lakes air",
        "metadata_created desc": "air lakes rivers",
        "title_string asc": "lakes air rivers",
    }
    paged = {sort: [name for at in range(4) for name in listed(public, sort=sort, start=at, rows=1)] for sort in wanted}
    assert {sort: " ".join(names) for sort, names in paged.items()} == wanted


def test_later_keys_settle_ties(public):
    assert listed(public, sort="title_string asc, name asc") == ["air", "lakes", "rivers"]
    for direction, names in (("asc", ["air", "lakes"]), ("desc", ["lakes", "air"])):
        given = {"q": "name:air^2 OR name:lakes^2 OR name:rivers^9", "sort": f"score desc, name {direction}", "rows": 1}
        assert [name for start in range(3) for name in listed(public, start=start, **given)] == ["rivers", *names]


def test_a_hit_is_the_whole_package_or_the_chosen_fields(public):
    assert public.package_search(q="name:rivers")["results"] == [public.package_show(id="rivers")]
    chosen = public.package_search(
        q="name:rivers", fl="name organization,tags,extras_theme,res_format,vocab_region,url"
    )
    assert chosen["results"] == [
        {
            "name": "rivers",
            "organization": "Water",
            "tags": ["water quality", "Flow"],
            "theme": "Inland Waters",
            "res_format": ["CSV", "JSON"],
            "vocab_region": ["north"],
        }
    ]


def test_facets_count_the_matches(public):
    wanted = {
        "tags": {"water quality": 2, "Flow": 1},
        "organization": {"Water": 2},
        "license_id": {"cc-by": 1},
        "res_format": {"CSV": 1, "JSON": 1},
        "dataset_type": {"dataset": 2, "showcase": 1},
        "author": {"Ada Okoro": 1},
        "vocab_region": {"north": 1},
        "theme": {"Inland Waters": 1},
        "extras_odd key/é": {"x": 1},
        "keywordValue_ss": {"water quality": 2, "Flow": 1, "north": 1},
        "groups": {},
    }
    found = public.package_search(**{"facet.field": list(wanted)})
    assert found["facets"] == wanted
    assert found["search_facets"]["organization"] == {
        "title": "organization",
        "items": [{"name": "Water", "display_name": "Water Board", "count": 2}],
    }
    assert found["search_facets"]["license_id"]["items"][0]["display_name"] == "Creative Commons Attribution"
    assert counts(public, "tags", **{"facet.limit": 1}) == counts(public, "tags", **{"facet.mincount": 2})
    assert counts(public, "tags", **{"facet.limit": 1}) == counts(public, "tags", q="lake") | {"water quality": 2}
    assert counts(public, "tags", **{"facet.limit": 0}) == {}
    assert public.package_search(facet="false", **{"facet.field": ["tags"]})["search_facets"] == {}


def test_a_facet_with_more_values_than_an_engine_counts_at_once_is_whole(public, admin, monkeypatch):
    Ckan(admin).package_patch(id="air", tags=tags("smog", "Flow"))
    monkeypatch.setattr(facets, "VALUES_AT_ONCE", 2)
    assert counts(public, "tags", **{"facet.limit": -1}) == {"Flow": 2, "water quality": 2, "smog": 1}


def test_only_those_who_may_see_a_package_find_or_count_it(public, admin, stranger):
    member, superuser = Ckan(user_with(admin, "curator", "Water")), Ckan(admin)
    for outsider in (public, Ckan(stranger)):
        assert listed(outsider, q="tags:hush", **EVERY_KIND) == []
        assert "hush" not in counts(outsider, "tags", **EVERY_KIND)
    assert listed(superuser, q="tags:hush") == []
    assert listed(member, q="tags:hush", include_private=True) == ["secret"]
    assert listed(member, q="tags:hush", include_deleted=True) == ["trashed"]
    assert listed(superuser, q="tags:hush", include_drafts=True) == ["unfinished"]
    member.package_create(name="mine", owner_org="Water", state="draft", tags=tags("hush"))
    assert listed(member, q="tags:hush", include_drafts=True) == ["mine"]


def test_a_waiting_draft_is_no_hit_even_for_its_editors(portal, admin):
    dataset = published(admin, title="Released words", keyword=keywords("tides"))
    admin.edit(dataset, title="Waiting words", keyword=keywords("unreviewed"))
    admin.add_file(dataset, "unreviewed.pdf")
    ckan = Ckan(admin)
    assert [one["title"] for one in ckan.package_search(q="words", **EVERY_KIND)["results"]] == ["Released words"]
    assert listed(ckan, q="unreviewed OR res_format:PDF", **EVERY_KIND) == []
    assert (ckan.tag_list(query="tides"), ckan.tag_list(query="unreviewed")) == (["tides"], [])
    assert ckan.resource_search(query="name:unreviewed")["count"] == 0


def test_the_native_search_does_not_find_a_dataset_by_its_resources(public):
    assert hits(public.api, "stations", type="dataset") == []


def test_only_the_first_resources_of_a_large_package_are_indexed(public, admin, monkeypatch):
    monkeypatch.setattr(tokens, "INDEXED_RESOURCES", 1)
    Ckan(admin).package_patch(id="air", resources=[{"url": f"https://example.org/{name}"} for name in ("a.nc", "b.h5")])
    assert counts(public, "res_format", q="name:air") == {"NC": 1}


def test_hidden_email_addresses_cannot_be_searched(public, admin):
    assert listed(public, q="author_email:ada@example.org") == ["rivers"]
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert listed(public, q="ada@example.org OR datasetContactEmail:ada* OR extras_author_email:*") == []
    assert "hides email" in public.refused("package_search", 403, q="maintainer_email:a*")["message"]
    assert public.package_search(q="name:rivers", fl="author_email")["results"] == [{}]
    public.refused("package_search", 400, **{"facet.field": ["author_email"]})
    assert public.api.get("search/dataset?author_email=ada@example.org").status_code == 403
    assert listed(Ckan(admin), q="author_email:ada*") == ["rivers"]


def test_renames_and_moves_of_organizations_show_at_once(public, admin):
    assert counts(public, "organization") == {"Water": 2}
    Dataverse.objects.filter(alias="Water").update(alias="hydro")  # with no event, so nothing is indexed again
    assert (listed(public, fq="organization:water"), counts(public, "organization")) == ([], {"hydro": 2})
    Ckan(admin).package_owner_org_update(id="air", organization_id="hydro")
    data(admin.post(f"dataverses/hydro/move/{admin.create_dataverse()}"))
    assert listed(public, fq="organization:hydro", sort="name asc") == ["air", "lakes", "rivers"]


def test_renamed_and_deleted_topics_show_at_once(public):
    add_to_topic("wet", "rivers", "lakes", "secret")
    add_to_topic("sky", "air")
    assert counts(public, "groups") == {"wet": 2, "sky": 1}
    Topic.objects.filter(name="wet").update(name="damp")
    assert (listed(public, fq="groups:wet"), listed(public, fq="groups:damp")) == ([], ["lakes", "rivers"])
    Topic.objects.filter(name="damp").update(deleted_at=timezone.now())
    assert (listed(public, fq="groups:*"), counts(public, "groups", **{"facet.limit": 1})) == (["air"], {"sky": 1})


def test_the_number_of_queries_does_not_depend_on_the_page(portal, admin):
    member = Ckan(user_with(admin, "member", "Water"))
    given = {"q": "organization:water", "facet.field": ["organization", "tags", "groups"], **EVERY_KIND}

    def queries():
        deaccession(admin, published(admin, "Water"))
        Ckan(admin).new_package("Water", resources=[{"url": "https://example.org/a.csv"}])
        listed(member, rows=100, **given)  # indexes, and fills the caches
        with CaptureQueriesContext(connection) as made:
            listed(member, rows=100, **given)
        return len(made)

    assert queries() == queries() <= 20


def test_a_search_that_cannot_be_run_says_why(public):
    wanted = [
        ({"sort": "nope sideways"}, '"sort"'),
        ({"sort": "score asc"}, '"sort"'),
        ({"fq": "tags:(a"}, "Syntax"),
        ({"q": "tags:(a"}, "Syntax"),
        ({"q": "a" * 5000}, "4,000"),
        ({"fq": "metadata_modified:[yesterday TO *]"}, "date"),
        ({"fq": "organization:[a TO b]"}, "range"),
        ({"fq_list": ["a"] * 26}, "25 filters"),
        ({"facet.field": ["notes"]}, "no facet"),
        ({"facet.field": [str(n) for n in range(26)]}, "25 facets"),
        ({"qf": "title^x"}, "weight"),
        ({"rowz": 1}, "rowz"),
    ]
    for given, cause in wanted:
        error = public.refused("package_search", 400, **given)
        assert (error["__type"], cause in error["message"]) == ("Search Query Error", True), error
    error = public.refused("package_search", 409, rows="many", start=-1, bf="log(x)")
    assert error["rows"] == ["Invalid integer", "Please enter an integer value"]
    assert {"start", "bf"} < error.keys()
    assert listed(public, rows=10**17, start=2**31 - 1) == []


def test_resources_of_public_packages_are_found_by_parts_of_their_fields(public, admin, portal):
    dataset = admin.create_dataset()
    admin.add_file(dataset, "Tides.tsv", b"abc")
    admin.publish(dataset)
    wanted = {
        "name:STAT": ["Stations"],
        "name:levels": [],
        "name:tides": ["Tides.tsv"],
        "name:%": [],
        "url:example.org": ["Stations", "Feed"],
        "description:éCLUSE": ["Stations"],
        "format:sv": ["Stations", "Tides.tsv"],
        "format:json": ["Feed"],
        "format:xls": [],
        "hash:ABC": ["Feed"],
        "hash:123": [],
        "hash:900150": ["Tides.tsv"],
        "mimetype:csv": ["Stations"],
        "depth:ee": ["Feed"],
        f"package_id:{portal['secret']['id']}": [],
    }
    assert {one: [hit["name"] for hit in public.resource_search(query=one)["results"]] for one in wanted} == wanted
    feed = public.package_show(id="rivers")["resources"][1]
    assert public.resource_search(query=["url:example", "name:e"]) == {"count": 1, "results": [feed]}
    assert public.resource_search(fields={"url": "example"}, order_by="name", limit=1) == {
        "count": 2,
        "results": [feed],
    }
    assert public.resource_search(query="name:", order_by="size", offset=2) == {"count": 3, "results": [feed]}
    for given in ({}, {"query": "name"}, {"query": "a b:c"}, {"query": "a:b", "fields": {"a": "b"}}):
        public.refused("resource_search", 409, **given)


def test_autocompletes_and_tag_lists_show_only_what_is_public(portal, admin):
    ckan = Ckan(admin)
    assert ckan.package_autocomplete(q="LAKE") == [
        {"name": "lakes", "title": "Lake levels", "match_field": "name", "match_displayed": "lakes"},
        {"name": "air", "title": "Lake levels", "match_field": "title", "match_displayed": "Lake levels (air)"},
    ]
    assert len(ckan.package_autocomplete(q="e lev", limit=1)) == 1
    assert [ckan.package_autocomplete(q=q) for q in ("secret", "*", "数" * 100)] == [[], [], []]
    ckan.refused("package_autocomplete", 409, q="a" * 101)
    assert (ckan.format_autocomplete(q="S"), ckan.format_autocomplete(q="s", limit=1)) == (["csv", "json"], ["csv"])
    assert ckan.tag_list() == ["Flow", "water quality"]
    assert ckan.tag_autocomplete(query="fLO") == ckan.tag_autocomplete(fields={"tags": "flo"}) == ["Flow"]
    assert ckan.tag_autocomplete(query="") == ckan.tag_autocomplete(query=["flow", "water"]) == []
    found = ckan.tag_search(query="w", offset=1, limit=5)
    assert found == {"count": 2, "results": portal["lakes"]["tags"]}
    assert ckan.tag_list(vocabulary_id="region", query="OU", all_fields=True)[0]["name"] == "south"
    ckan.refused("tag_show", 404, id="hush")
    ckan.refused("tag_list", 404, vocabulary_id="nothing")


def test_a_tag_is_shown_by_name_or_id_with_its_packages(public, portal):
    _, flow, north = portal["rivers"]["tags"]
    assert public.tag_show(id="Flow") == public.tag_show(id=flow["id"]) == flow
    assert public.tag_show(id="north", vocabulary_id="region") == public.tag_show(id=north["id"]) == north
    assert [one["name"] for one in public.tag_show(id=north["id"], include_datasets=True)["packages"]] == ["rivers"]
    public.refused("tag_show", 404, id="north")


def test_the_legacy_search_finds_public_datasets_whoever_asks(portal, admin):
    def found(path, **params):
        return admin.get(path, params=params).json()["results"]

    assert found("search/dataset", q="levels", order_by="name") == ["air", "lakes", "rivers"]
    assert found("1/search/package", tags=["water quality", "Flow"], title="river") == ["rivers"]
    assert found("2/search/dataset", qjson='{"theme": "Inland Waters"}') == [portal["rivers"]["id"]]
    assert found("search/dataset", offset=1, limit=1, all_fields=1) == [Ckan(admin).package_show(id="lakes")]
    assert admin.post("search/dataset", json={"q": "flood"}).json() == {"count": 1, "results": ["rivers"]}
    assert found("search/resource", url="levels") == [portal["rivers"]["resources"][0]["id"]]
    assert found("search/resource", hash="abc", all_fields=1)[0]["name"] == "Feed"
    for bad in ("dataset?limit=many", "dataset?qjson=[", "dataset?order_by=nope", "resource?q=a", "revision"):
        assert admin.get(f"search/{bad}").status_code == 400, bad


def test_revisions_are_the_releases_since_a_time_or_another_revision(public):
    def since(**params):
        return public.api.get("search/revision", params=params)

    youngest, middle, oldest = since(since_time="2010-05-05").json()
    assert since(since_id=oldest).json() == [youngest, middle]
    assert (since(since_id="f" * 8 + oldest[8:]).status_code, since(since_time="May").status_code) == (404, 400)


def test_the_utilities_complete_count_and_munge(public):
    wanted = {
        "tag_counts": [["Flow", 1], ["water quality", 2]],
        "2/util/tag/autocomplete?incomplete=qua": {"ResultSet": {"Result": [{"Name": "water quality"}]}},
        "2/util/tag/autocomplete": {"ResultSet": {"Result": []}},
        "2/util/resource/format_autocomplete?incomplete=cs": {"ResultSet": {"Result": [{"Format": "csv"}]}},
        "2/util/dataset/autocomplete?incomplete=riv": {"ResultSet": {"Result": public.package_autocomplete(q="riv")}},
        "util/dataset/munge_name?name=Café: 2009": "cafe--2009",
        "util/dataset/munge_title_to_name?title=police: spending 2009!": "police-spending-2009",
        f"util/dataset/munge_title_to_name?title={'a' * 200} 2009/10": "a" * 87 + "-2009-10",
        "util/tag/munge?tag=Water quality": "water-quality",
        "util/tag/munge?tag=!": "__",
    }
    assert {path: public.api.get(path).json() for path in wanted} == wanted
    assert public.api.get("util/tag/munge?tag=a b&callback=f").text == 'f("a-b");'
    assert public.api.get("util/tag/munge").status_code == 400
