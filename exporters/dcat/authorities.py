"""The controlled vocabularies that DCAT-AP prescribes: the EU's authority tables, and IANA's media types."""

import re
from pathlib import PurePosixPath

from exporters.study import Access

_EU = "http://publications.europa.eu/resource/authority"

_SCIENCE = ("TECH", "Science and technology")
# The citation block's subjects.
_THEMES = {
    "Agricultural Sciences": ("AGRI", "Agriculture, fisheries, forestry and food"),
    "Arts and Humanities": ("EDUC", "Education, culture and sport"),
    "Astronomy and Astrophysics": _SCIENCE,
    "Business and Management": ("ECON", "Economy and finance"),
    "Chemistry": _SCIENCE,
    "Computer and Information Science": _SCIENCE,
    "Earth and Environmental Sciences": ("ENVI", "Environment"),
    "Engineering": _SCIENCE,
    "Law": ("JUST", "Justice, legal system and public safety"),
    "Mathematical Sciences": _SCIENCE,
    "Medicine, Health and Life Sciences": ("HEAL", "Health"),
    "Physics": _SCIENCE,
    "Social Sciences": ("SOCI", "Population and society"),
}
_OWN_CODES = "csv doc docx geojson gif gml html jpeg json kml ods odt pdf png rtf shp sql svg tar tiff tsv txt xls xlsx"
# By a file's extension.
_FILE_TYPES = {
    **{extension: extension.upper() for extension in _OWN_CODES.split()},
    **{"gz": "GZIP", "jpg": "JPEG", "nc": "NETCDF", "tab": "TSV", "tif": "TIFF", "xml": "XML", "zip": "ZIP"},
}
_SAME_FREQUENCIES = (
    "hourly daily weekly biweekly monthly bimonthly quarterly annual biennial triennial quinquennial decennial never"
)
_FREQUENCIES = {
    **{name: name.upper() for name in _SAME_FREQUENCIES.split()},
    **{"continuous": "CONT", "irregular": "IRREG", "semidaily": "DAILY_2", "semiweekly": "WEEKLY_2"},
    **{"threeTimesAWeek": "WEEKLY_3", "semimonthly": "MONTHLY_2", "threeTimesAMonth": "MONTHLY_3"},
    **{"semiannual": "ANNUAL_2", "threeTimesAYear": "ANNUAL_3"},
}


def themes(subjects: list[str]) -> dict[str, str]:
    """Each theme's label by its address."""
    return {f"{_EU}/data-theme/{code}": label for code, label in filter(None, map(_THEMES.get, subjects))}


def language(code: str) -> str:
    return f"{_EU}/language/{code.upper()}" if code else ""


def frequency(name: str) -> str:
    return "" if name in ("", "unknown") else f"{_EU}/frequency/{_FREQUENCIES.get(name, 'OTHER')}"


def access_right(access: Access) -> str:
    code = {Access.OPEN: "PUBLIC", Access.CLOSED: "NON_PUBLIC"}.get(access, "RESTRICTED")
    return f"{_EU}/access-right/{code}"


def file_type(name: str) -> str:
    code = _FILE_TYPES.get(PurePosixPath(name).suffix[1:].lower())
    return f"{_EU}/file-type/{code}" if code else ""


def media_type(content_type: str) -> str:
    bare = content_type.partition(";")[0].strip().lower()
    return f"https://www.iana.org/assignments/media-types/{bare}" if re.fullmatch(r"[a-z]+/[\w.+-]+", bare) else ""
