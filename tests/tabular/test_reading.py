"""The readers, called in this process."""

import datetime
import statistics as plain_statistics
from random import Random

import numpy as np
import pytest

from apps.core import limits
from apps.tabular.formats import Format
from apps.tabular.reading import grids, statistical, statistics
from apps.tabular.reading.__main__ import report
from exporters.records import StatisticsRecord
from tests.tabular.tables import old_workbook, statistical_file, survey, workbook

CSV = 'pier,level,count\nMálaga,1.5,1200\n"Köln, east",-0.25,\nNA,1234.75,35\n'
TAB = 'pier\tlevel\tcount\n"Málaga"\t1.5\t1200\n"Köln, east"\t-0.25\t\n"NA"\t1234.75\t35\n'
SEMICOLONS = "pier;level;count\nMálaga;1,5;1200\nKöln, east;-0,25;\nNA;1234,75;35\n"


@pytest.fixture
def read(tmp_path):
    def read(content, form=Format.DELIMITED, encoding=""):
        (tmp_path / "source").write_bytes(content.encode() if isinstance(content, str) else content)
        found = report(form, tmp_path / "source", tmp_path / "tab", encoding)
        if "problem" not in found:
            found |= {variable.name: variable for variable in found["variables"]}
            found["tab"] = (tmp_path / "tab").read_bytes().decode()
        return found

    return read


SPELLINGS = {
    "plain": CSV,
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 with no mark": CSV.encode("utf-16-be"),
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "Ctrl-Z": CSV + "\x1a",
    "no last newline": CSV.strip(),
    "empty rows": "\n" + CSV.replace("\n", "\n\n,,\n"),
    "empty last column": CSV.replace("\n", ",\n"),
    "stray spaces": ' pier , level,count \nMálaga , 1.5,1200\n "Köln, east" ,-0.25, \nNA,1234.75 ,35\n',
    "decimal commas": SEMICOLONS,
    "grouped digits": SEMICOLONS.replace("1234,75", "1.234,75").replace("1200", "1\xa0200"),
    "thousands commas": CSV.replace("1234.75", '"1,234.75"'),
    "NA among numbers": CSV.replace("-0.25,", "−0.25,NA"),
    "tabs": SEMICOLONS.replace(";", "\t"),
    "bars": SEMICOLONS.replace(";", "|"),
    "sep= line": "sep=:\n" + SEMICOLONS.replace(";", ":"),
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_table_with_nothing_assumed(read, content):
    found = read(content)

    assert (found["tab"], found["cases"], found["notes"]) == (TAB, 3, [])
    assert found["level"].statistics.mean == 412
    assert [(v.numeric, v.continuous, v.valid, v.invalid) for v in found["variables"]] == [
        (False, False, 3, 0),
        (True, True, 3, 0),
        (True, False, 2, 1),
    ]


@pytest.mark.parametrize(
    ("content", "tab", "note"),
    [
        (CSV.encode("cp1252"), TAB, "read as cp1252"),
        ("a,b\nМосква столица,1\nНовгород,2\n".encode("cp1251"), 'a\tb\n"Москва столица"\t1\n"Новгород"\t2\n', "1251"),
        ("Tides\n# measured hourly\n" + CSV, TAB, "Row 3 was taken as the header"),
        ("1,2\n3,4\n", "V1\tV2\n1\t2\n3\t4\n", "Row 1 holds only numbers"),
        ("pier,2020\nx,4\n", 'pier\t2020\n"x"\t4\n', "numbers in column 2"),
        ("a,a,\n1,2,3\n", "a\ta_2\tV3\n1\t2\t3\n", "made up for columns 2, 3"),
        ("a,b\n1,2\n3\n", "a\tb\n1\t2\n3\t\n", "shorter than the header, first row 3"),
        ("a,b\n1,2\na,b\n3,4\n", "a\tb\n1\t2\n3\t4\n", "repeat the header"),
        ("a,b\nx,2\nTotal,2\n", 'a\tb\n"x"\t2\n"Total"\t2\n', "Row 3 looks like a total"),
        ("a,b\n,m\nx,2\n", 'a\tb\n\t"m"\n"x"\t"2"\n', "Row 2 has no numbers"),
        ('a,b\n"1,234",1\n', "a\tb\n1234\t1\n", "column 1, the point was taken"),
        ("a;b\n1,234;1\n", "a\tb\n1.234\t1\n", "column 1, the comma was taken"),
        ("a;b\n1.234;0,5\n", "a\tb\n1234\t0.5\n", "column 1, the comma was taken"),
        ("a;b\n1.234;1\n", "a\tb\n1.234\t1\n", "column 1, the point was taken"),
        ("a,b\n1,2\n3,<4\n", 'a\tb\n1\t"2"\n3\t"<4"\n', "mixed with other text or notations in column 2"),
        ("a;b,c\nx;y,z\n", 'a\tb,c\n"x"\t"y,z"\n', "Both semicolons and commas"),
        ("a b\nx y\n", 'a b\n"x y"\n', "one column"),
        ('a\tb\n"x" y\t1\n', 'a\tb\n"""x"" y"\t1\n', "ordinary characters"),
    ],
)
def test_what_had_to_be_assumed_is_noted(read, content, tab, note):
    found = read(content)

    assert found["tab"] == tab
    assert note in " ".join(found["notes"])


def test_a_stated_encoding_replaces_the_guess(read):
    found = read("a,b\nPlzeň,1\n".encode("cp1250"), encoding="cp1250")
    assert (found["tab"], found["notes"]) == ('a\tb\n"Plzeň"\t1\n', [])


@pytest.mark.parametrize(
    ("form", "content", "problem"),
    [
        (Format.DELIMITED, "", "empty"),
        (Format.DELIMITED, "a,b\n", "no cases"),
        (Format.DELIMITED, "a,b\n1,2\nsecret,3,4\n", "Row 3 has 3 cells, but the header has 2"),
        (Format.DELIMITED, 'a,b\n1,"secret\n2,3\n', "Row 2 has a quoted cell"),
        (Format.DELIMITED, "a,b\nsecret,\0\n", "NUL"),
        (
            Format.DELIMITED,
            "a,b\nKöln,1\n".encode() + "Málaga,2\n".encode("cp1252"),
            "another encoding, first on line 3",
        ),
        (Format.DELIMITED, '{"secret": 1,\n"b": 2}', "JSON"),
        (Format.EXCEL, "secret", "not an Excel workbook"),
        (Format.EXCEL, "PK secret", "not an Excel workbook"),
        (Format.EXCEL, "<html><table><tr><td>secret", "not an Excel workbook"),
        (Format.EXCEL, old_workbook([["secret"], [1]])[:700], "damaged"),
        (Format.EXCEL, old_workbook([]), "empty"),
        (Format.EXCEL, workbook([]), "empty"),
        (Format.STATA, "secret" * 100, "not a Stata file"),
        (Format.SPSS, survey("sav")[:-30], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_what_cannot_be_read_gets_a_reason_that_quotes_nothing(read, form, content, problem):
    reason = read(content, form)["problem"]
    assert problem in reason
    assert "secret" not in reason


@pytest.mark.parametrize(
    ("limit", "form", "problem"),
    [
        ("TABULAR_COLUMNS", Format.DELIMITED, "3 columns, and at most 2"),
        ("TABULAR_COLUMNS", Format.STATA, "3 columns, and at most 2"),
        ("TABULAR_CELL_CHARACTERS", Format.DELIMITED, "cell of row 1 is longer than 2"),
        ("TABULAR_LINE_CHARACTERS", Format.DELIMITED, "Line 1 is longer than 2"),
        ("TABULAR_XLSX_BYTES", Format.EXCEL, "expands to more than 2"),
    ],
)
def test_a_file_past_a_limit_is_not_read(read, monkeypatch, limit, form, problem):
    content = {Format.DELIMITED: CSV, Format.STATA: survey("dta"), Format.EXCEL: workbook([["a"], [1]])}[form]
    monkeypatch.setattr(limits, limit, 2)
    assert problem in read(content, form)["problem"]


@pytest.mark.parametrize("from_1904", [False, True])
def test_an_xls_workbook_reads_as_its_xlsx_does(read, from_1904):
    rows = [
        ["pier", "level", "day", "hour", "checked"],
        ["Málaga", 1.5, datetime.date(2020, 2, 29), datetime.time(6, 30), True],
        [],
        ["東京", "#N/A", datetime.datetime.fromisoformat("2021-01-02T03:04:05"), None, False],
        ["Köln", 1200],
    ]
    old = read(old_workbook([["hidden"], [1]], [], rows, hidden=[0], from_1904=from_1904), Format.EXCEL)

    assert old == read(workbook([], [], rows), Format.EXCEL)
    assert old["tab"].splitlines()[1] == '"Málaga"\t1.5\t"2020-02-29"\t"06:30:00"\t"True"'
    assert (old["cases"], old["notes"]) == (3, ["Only sheet 3 of 3 is described."])


def test_a_late_cell_decides_a_columns_type(read, monkeypatch):
    monkeypatch.setattr(grids, "BATCH_CELLS", 4)
    found = read("a;b\n" + "1;1.234\n" * 9 + "x;0,5\n")
    assert (found["a"].numeric, found["b"].statistics.maximum, found["b"].statistics.minimum) == (False, 1234, 0.5)


def test_the_tab_form_keeps_text_and_digits_whole(read):
    found = read('a,b\n"x\ty\r\n""z""",0012345678901234567890\n')
    assert found["tab"] == 'a\tb\n"x\ty\n""z"""\t0012345678901234567890\n'


def test_infinities_are_invalid_and_overflow_is_left_out(read):
    variable = read("a,b\n1e308,1\n1.5e308,1\ninf,1\n")["a"]
    assert (variable.valid, variable.invalid) == (2, 1)
    assert (variable.statistics.mean, variable.statistics.median) == (None, 1.25e308)


def test_a_workbook_is_read_from_its_first_filled_sheet(read):
    rows = [["day", "level", "remark"], [datetime.date(2024, 1, 2), 1.234, "calm"], [], [None, 2], [None, "=B2"]]

    found = read(workbook([], rows, [["other"]]), Format.EXCEL)

    assert found["tab"] == 'day\tlevel\tremark\n"2024-01-02"\t1.234\t"calm"\n\t2\t\n'
    assert found["notes"] == [
        "Some formulas were saved with no result, and count as missing.",
        "Only sheet 2 of 3 is described.",
    ]


@pytest.mark.parametrize("chunk_cells", [1, 1000])
@pytest.mark.parametrize(("extension", "form", "code"), [("dta", Format.STATA, "a"), ("sav", Format.SPSS, "9")])
def test_labels_and_missing_codes_are_kept(read, monkeypatch, extension, form, code, chunk_cells):
    monkeypatch.setattr(statistical, "CHUNK_CELLS", chunk_cells)

    found = read(survey(extension), form)

    assert found["tab"] == 'pier\tlevel\tshore\n"North"\t1.5\t1\n"Süd"\t2.5\t2\n\t\t2\n"East"\t2.5\t2\n"West"\t5.5\t\n'
    assert found["level"].label == "Level <m> & swell"
    assert found["level"].statistics == StatisticsRecord(
        mean=3, median=2.5, minimum=1.5, maximum=5.5, stdev=3**0.5, mode=2.5
    )
    assert (found["shore"].valid, found["shore"].invalid, found["shore"].statistics.mean) == (4, 1, 1.75)
    assert [(c.value, c.label, c.frequency, c.missing) for c in found["shore"].categories] == [
        ("1", "Sand", 1, False),
        ("2", "Rock", 3, False),
        ("3", "Mud", 0, False),
        (code, "Not seen", 1, True),
    ]


@pytest.mark.parametrize(("extension", "form"), [("dta", "STATA"), ("sav", "SPSS"), ("por", "SPSS_PORTABLE")])
def test_dates_are_written_as_dates(read, extension, form):
    found = read(statistical_file(extension, {"DAY": [datetime.date(2024, 2, 29), None], "N": [1, 2]}), Format[form])
    assert found["tab"] == 'DAY\tN\n"2024-02-29"\t1\n\t2\n'
    assert (found["DAY"].format_name, found["DAY"].statistics) == ("date", None)


@pytest.mark.parametrize("spread", [3, 200, 10**9])
@pytest.mark.parametrize("count", [2, 17, 1000])
def test_statistics_are_exact_across_runs_on_disk(monkeypatch, count, spread):
    monkeypatch.setattr(statistics, "RUN_VALUES", 16)
    random = Random(count)
    values = [1e9 + random.randrange(spread) / 4 for _ in range(count)]

    found = statistics.summarize(np.array_split(np.array(values), 150), count)

    assert found == StatisticsRecord(
        mean=pytest.approx(plain_statistics.mean(values), rel=1e-14),
        median=plain_statistics.median(values),
        minimum=min(values),
        maximum=max(values),
        stdev=pytest.approx(plain_statistics.stdev(values), rel=1e-6),
        mode=min(plain_statistics.multimode(values)) if len(set(values)) < count else None,
    )
