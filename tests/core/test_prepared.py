from uuid import uuid4

import pytest
from django.db import connection
from django.db.models import F, Q

from apps.core import kept_plans
from apps.core.prepared import LONGEST_LIST, prepared, prepared_lookup
from apps.datasets.models import Dataset, DatasetVersion
from apps.tree.models import Node

RELATED = ("draft", "released", "creator")


def with_versions(pks):
    datasets = Dataset.objects.select_related(*RELATED).annotate(above=F("parent__uuid"))
    return datasets.filter(pk__in=pks).order_by("slug")


def state(model):
    """With that of the models that came with it."""
    related = {name: one and state(one) for name, one in model._state.fields_cache.items() if name in RELATED}
    return {name: value for name, value in vars(model).items() if name != "_state"} | related


def test_models_come_out_as_the_queryset_gives_them(admin, dataset):
    released = admin.create_dataset()
    admin.publish(released)
    run = prepared(with_versions)
    many = [dataset, *range(10**6, 10**6 + LONGEST_LIST)]
    for pks in ([dataset], [released], {dataset, released}, (released, 0), [dataset, dataset], [], [10**18], many):
        assert [*map(state, run(pks))] == [*map(state, with_versions(pks))]
    assert [one.draft.title for one in run([dataset])] == ["Tide gauge readings"]


def test_each_argument_goes_wherever_the_query_uses_it(admin, dataset):
    def titles(uuid, pk, title):
        mine = Q(dataset__uuid=uuid) | Q(dataset_id=pk, title=title) | Q(note=title)
        return DatasetVersion.objects.filter(mine, state="DRAFT").order_by("pk").values_list("title", "dataset__uuid")

    other, run = admin.create_dataset(title="50% 'off'"), prepared(titles)
    uuid = Node.objects.get(pk=dataset).uuid
    for given, found in [((uuid, other, "50% 'off'"), 2), ((uuid4(), other, "50% 'off'"), 1), ((uuid4(), 1, "%"), 0)]:
        assert (run(*given), len(run(*given))) == (list(titles(*given)), found)


def test_it_is_built_once_and_always_reads_the_database(admin, dataset):
    built = []

    @prepared
    def title(pk):
        built.append(pk)
        return DatasetVersion.objects.filter(dataset_id=pk).values_list("title", flat=True)

    assert title(dataset) == ["Tide gauge readings"]
    admin.edit(dataset, title="Changed")
    assert (title(dataset), title(0), len(built)) == (["Changed"], [], 1)


@pytest.mark.parametrize(
    "build",
    [
        lambda text: Dataset.objects.filter(slug__startswith=text),
        lambda text: Dataset.objects.all(),
        lambda text: Dataset.objects.filter(slug=text).values("pk"),
    ],
)
def test_what_cannot_be_prepared_is_an_error_and_no_wrong_answer(db, build):
    with pytest.raises(TypeError, match="prepared"):
        prepared(build)("tides")


@pytest.fixture
def lookup(db, monkeypatch):
    """Gives a lookup that runs outside the test's transaction, and a function that runs SQL in the same session."""
    apart = connection.copy()
    monkeypatch.setattr("apps.core.prepared.connections", {"default": apart})

    def run_sql(sql):
        with apart.cursor() as cursor:
            cursor.execute(sql)
            return cursor.description and cursor.fetchall()

    yield prepared_lookup(roots), run_sql
    apart.close()


def roots(uuid, pks):
    return Node.objects.annotate(rest=F("pk") % 7).filter(Q(uuid=uuid) | Q(pk__in=pks), path__contains="/")


@pytest.mark.only_on("postgresql")
def test_a_lookup_keeps_its_plan_for_a_while_and_gives_what_the_queryset_does(lookup, monkeypatch):
    (find, run_sql), root = lookup, Node.objects.get()
    for given in [(root.uuid, [0]), (uuid4(), [root.pk]), (uuid4(), [10**18]), (uuid4(), [10**30])] * 3:
        assert [*map(state, find(*given))] == [*map(state, roots(*given))]
    uses = "SELECT generic_plans + custom_plans FROM pg_prepared_statements"
    assert run_sql(uses) == [(9,)]
    monkeypatch.setattr(kept_plans, "PLAN_SECONDS", 0)
    assert (find(root.uuid, [0]), run_sql(uses)) == ([root], [(1,)])


@pytest.mark.only_on("postgresql")
def test_a_lookup_answers_when_its_session_is_exchanged_as_by_a_pooler(lookup):
    (find, run_sql), root = lookup, Node.objects.get()
    for exchange in (lambda: run_sql("DEALLOCATE ALL"), kept_plans._prepared_at.clear):
        assert find(root.uuid, [0]) == [root]
        exchange()
        assert [find(root.uuid, [0]) for _ in range(2)] == [[root]] * 2
