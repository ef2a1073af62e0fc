"""A small published catalog, for the tests that only read."""

from dataclasses import dataclass

from tests.support.api import data
from tests.support.block_files import cruise_tsv, load
from tests.support.search import hits, id_of, keywords

DATASETS = {
    "finches": {
        "title": "Finches of the outer islands",
        "author": [
            {"authorName": "Island Survey", "authorAffiliation": "Coast Institute"},
            {"authorName": "Ring Team"},
        ],
        "dsDescription": [{"dsDescriptionValue": "<p>Beak depth was <em>measured</em> in wet &amp; dry years.</p>"}],
        "subject": ["Medicine, Health and Life Sciences"],
        "keyword": keywords("birds", "natural selection"),
        "productionDate": "2019-03-15",
        "station": [{"station.depth": "-5.5", "station.day": "2019-12-31"}],
    },
    "sparrows": {
        "title": "Sparrows in towns",
        "dsDescription": [{"dsDescriptionValue": "Counts of sparrows, and of one finch, on roofs in the old town."}],
        "subject": ["Medicine, Health and Life Sciences", "Social Sciences"],
        "keyword": keywords("birds", "cities"),
        "productionDate": "2020",
        "station": [{"station.depth": "9"}, {"station.depth": "120", "station.day": "2020-02-29"}],
    },
    "tides": {
        "title": "Marées à Tromsø et Łódź",
        "keyword": keywords("Straße"),
        "productionDate": "2021-11",
        "station": [{"station.depth": "10"}],
    },
    "rain": {"title": "東京都の降水量データ", "keyword": keywords("강수량 관측", "Осадки")},
    "prices": {"title": 'Replication Data for: R&D at 50% "cost" (C++/CLI), <2021> edition?'},
}
DATAVERSES, FILES = ["birds", "urban", "weather"], ["beaks", "readme"]
EVERYTHING = sorted([*DATASETS, *DATAVERSES, *FILES])


@dataclass(frozen=True)
class Catalog:
    ids: dict

    def ranked(self, api, q="*", **params):
        """The keys of the hits, in order."""
        keys = {entity_id: key for key, entity_id in self.ids.items()}
        return [keys[hit["entity_id"]] for hit in hits(api, q, **params)]

    def found(self, api, q="*", **params):
        return sorted(self.ranked(api, q, **params))


def build_catalog(admin):
    """`birds` holds finches and `urban`, which holds sparrows. `weather` holds the rest."""
    data(load(admin, cruise_tsv()))
    data(admin.post("dataverses/root/metadatablocks", json=["cruise"]))
    about = {"description": "<b>Ringing</b> records", "affiliation": "Field Station", "dataverseType": "LABORATORY"}
    admin.create_dataverse(alias="birds", name="Aviary", **about)
    admin.create_dataverse("birds", alias="urban", name="Urban Watch")
    admin.create_dataverse(alias="weather", name="Weather Office")
    ids = {alias: id_of(admin, alias) for alias in DATAVERSES}
    for key, values in DATASETS.items():
        ids[key] = admin.create_dataset({"finches": "birds", "sparrows": "urban"}.get(key, "weather"), **values)
    ids["beaks"] = admin.add_file(
        ids["finches"], "beaks-2019.csv", b"depth\n9.4\n", description="Caliper readings", categories=["Data"]
    )
    ids["readme"] = admin.add_file(ids["finches"], "readme.txt", b"x" * 500, directoryLabel="manuals", restrict=True)
    for key in DATASETS:
        admin.publish(ids[key])
    hits(admin)  # builds the index once, for all the tests
    return Catalog(ids)
