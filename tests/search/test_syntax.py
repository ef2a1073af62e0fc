"""Lucene's syntax, and how words are matched."""

import pytest

from tests.search.catalog import DATASETS, EVERYTHING
from tests.support.api import refusal

ALL_DATASETS = " ".join(DATASETS)


def cases(table):
    return pytest.mark.parametrize(("q", "expected"), [(q, sorted(keys.split())) for q, keys in table.items()])


@cases(
    {
        "*:*": " ".join(EVERYTHING),
        "title:finches": "finches",
        "title: finches": "finches",
        "*:roofs": "sparrows",
        "dsDescriptionValue:finch": "sparrows",
        "title:(sparrows islands)": "finches sparrows",
        "author:ring": "finches",
        "keyword:cities": "sparrows",
        "keywordValue:*": "finches sparrows tides rain",
        "station:2019": "finches",
        "name:(aviary OR readme OR towns)": "birds readme sparrows",
        "description:(ringing OR caliper OR roofs)": "birds beaks sparrows",
        'subject_ss:"Social Sciences"': "sparrows",
        r"subject_ss:Social\ Sciences": "sparrows",
        "subject_ss:Social": "",
        "dvObjectType:files": "beaks readme",
        "publicationStatus:published AND dvObjectType:datasets": ALL_DATASETS,
        "publicationStatus:Draft": "",
        "dvCategory:Laboratory": "birds",
        "dvAffiliation:station": "birds",
        "identifierOfDataverse:urban": "sparrows",
        "parentName:aviary": "finches",
        "aviary": "birds finches",
        'fileContentType:"text/csv"': "beaks",
        "fileTag:Data": "beaks",
        "fileAccess:Restricted": "readme",
        "manuals": "readme",
    }
)
def test_fields(catalog, guest, q, expected):
    assert catalog.found(guest, q) == expected


def test_fields_that_hold_ids(catalog, guest):
    ids = catalog.ids
    assert catalog.found(guest, f"entityId:{ids['beaks']}") == ["beaks"]
    assert catalog.found(guest, f"parentId:{ids['birds']}") == ["finches", "urban"]
    assert catalog.found(guest, f'subtreePaths:"/{ids["birds"]}/{ids["urban"]}"') == ["sparrows"]
    assert catalog.found(guest, f"dsPersistentId:{guest.pid(ids['rain']).lower()}") == ["rain"]


@cases(
    {
        '"outer islands"': "finches",
        "\u201cislands outer\u201d": "",
        "\u201couter islands\u201d": "finches",
        '"finches islands"': "",
        '"finches islands"~2': "",
        '"finches islands"~3': "finches",
        'title:"sparrows towns"~1': "sparrows",
        'keywordValue:"birds cities"': "",  # two values
        "islands roofs": "finches sparrows",
        "birds AND roofs": "sparrows",
        "birds && roofs": "sparrows",
        "islands || roofs": "finches sparrows",
        "finch NOT roofs": "finches",
        "finch -roofs": "finches",
        "finch !roofs": "finches",
        "finch AND NOT roofs": "finches",
        "+roofs islands": "sparrows",
        "(islands OR marees) AND productionDate:2021": "tides",
        "dvObjectType:datasets AND (roofs OR NOT birds)": "sparrows tides rain prices",
        "NOT dvObjectType:(datasets OR dataverses)": "beaks readme",
    }
)
def test_phrases_and_booleans(catalog, guest, q, expected):
    assert catalog.found(guest, q) == expected


@cases(
    {
        "sparr*": "sparrows",
        "SPARR?WS": "sparrows",
        "*lands": "finches",
        "finches*": "finches",  # as it is spelt, and not by its stem
        "title:maré*": "tides",
        "fileName:*.csv": "beaks",
        "beaks*.csv": "beaks",
        "subject_ss:Social*": "sparrows",
        "sparows~": "sparrows",
        "sparows~1": "sparrows",
        "sparws~1": "",
        "sparws~2": "sparrows",
        "sparorws~1": "sparrows",
        "title:ilands~": "finches",
        # Each of these is near a token that the index keeps for its own use.
        "catalog~": "",
        "public~": "",
        "title~": "",
    }
)
def test_wildcards_and_fuzzy_words(catalog, guest, q, expected):
    assert catalog.found(guest, q) == expected


@cases(
    {
        "station.depth:[9 TO 10]": "sparrows tides",
        "station.depth:{9 TO 120}": "tides",
        "station.depth:[10 TO *]": "sparrows tides",
        "station.depth:[-6 TO 0]": "finches",
        "station.depth:[* TO *]": "finches sparrows tides",
        "station.depth:[10 TO 9]": "",
        "station.depth:10.0": "tides",
        "station.depth:-5.5": "finches",
        "station.depth:>10": "sparrows",
        "station.depth:<=9": "finches sparrows",
        "station.depth:<-5": "finches",
        "fileSizeInBytes:[100 TO 1000]": "readme",
        "productionDate:2019": "finches",
        "productionDate:2019-03": "finches",
        "productionDate:2019-03-16": "",
        "productionDate:[2019 TO 2020]": "finches sparrows",
        "productionDate:{2019 TO 2021]": "sparrows tides",
        "productionDate:[2019-03-15T00:00:00Z TO 2019-12-31T23:59:59Z]": "finches",
        "station.day:[2020-02 TO 2020-02]": "sparrows",
        "station.day:[* TO 2019]": "finches",
        "publicationDate:[NOW-1DAY TO NOW]": f"{ALL_DATASETS} birds urban weather",
        "dateSort:[* TO NOW-1DAY]": "",
        "title:[sparrow TO sparrows]": "sparrows",
    }
)
def test_numbers_dates_and_ranges(catalog, guest, q, expected):
    assert catalog.found(guest, q) == expected


@cases(
    {
        "measuring": "finches",
        "city": "sparrows",
        "sparrow's": "sparrows",
        "MAREES": "tides",
        "mare\u0301es": "tides",
        "tromso AND lodz": "tides",
        "strasse": "tides",
        "осадки": "rain",
        "東京": "rain",
        "title:降水量": "rain",
        "京東": "",
        "データ": "rain",
        "ﾃﾞｰﾀ": "rain",
        "강수": "rain",
        "降水*": "rain",
        "em OR amp": "",  # markup
        '"wet dry"': "finches",
    }
)
def test_stems_accents_and_scripts(catalog, guest, q, expected):
    assert catalog.found(guest, q) == expected


@pytest.mark.parametrize(
    ("q", "cause"),
    [
        ("titel:finches", "Did you mean title?"),
        ("zzz:finches", "put it in quotes"),
        ("station.depth:deep", "takes a number"),
        ("productionDate:[spring TO 2020]", "takes a date"),
        ("productionDate:2019-02-30", "takes a date"),
        ("productionDate:20*", "takes no wildcards"),
        ('title:["a b" TO c]', "single words"),
    ],
)
def test_a_query_that_cannot_be_meant_is_refused(guest, catalog, q, cause):
    assert cause in refusal(guest.get("search", params={"q": q}), 400)
