"""Holds the docs to the code."""

import re

import pytest

from apps.ckan_api.reference import reference_page
from apps.core import limits
from apps.core.site_settings import KNOWN
from tests.support.readme import run_the_readmes_deposit
from tests.support.servers import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def table_keys(page, heading):
    """The first two cells of each row, in the section under a heading."""
    section = (REPOSITORY / "docs" / page).read_text().split(f"# {heading}\n")[1].split("\n## ")[0]
    return dict(re.findall(r"^\| `([^`]+)` \| ([^|]+) \|", section, re.MULTILINE))


def test_every_limit_is_listed_with_its_value():
    def number(cell):
        digits, _, unit = cell.replace(",", "").partition(" ")
        return int(digits) * {"": 1, "MiB": 2**20, "GiB": 2**30}[unit]

    listed = {name: number(cell) for name, cell in table_keys("limits.md", "Limits").items()}
    assert listed == {name: value for name, value in vars(limits).items() if name.isupper()}


def test_every_setting_is_listed():
    assert set(table_keys("configuration.md", "Settings")) == set(KNOWN)


def test_every_environment_variable_is_listed():
    source = "".join(path.read_text() for path in (REPOSITORY / "dataverse_py").glob("*.py"))
    read = set(re.findall(r'(?:variable|choice|networks|positive_number|environ\.get)\("([A-Z_0-9]+)"', source))
    assert set(table_keys("configuration.md", "Environment variables")) == read


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_table_of_ckan_actions_is_the_registrys():
    assert (REPOSITORY / "docs/ckan-actions.md").read_text() == reference_page()


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(re.findall(r"docs/[\w-]+\.md", PAGES[0].read_text()))


def test_the_readmes_deposit_runs_as_written(live):
    run_the_readmes_deposit(live)
