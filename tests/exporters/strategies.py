"""Records with any subset of the fields, holding any text."""

from typing import Any

from hypothesis import strategies as st

from exporters.records import LicenseRecord, VersionRecord
from tests.exporters.samples import EVERY_FIELD, TERMS, draft_record, make_file, make_record

AWKWARD = [
    "",
    " ",
    "\x03",
    "a\x00b",
    "\ud800",
    "\uffff",
    "<&>\"']]>",
    "🌊",
    "http://[ x%",
    "https://example.org/a b<c>\\{d}#e#f%.",
    "http://purl.org/dc/terms/a(b%41.",
    'line\r\n"""\\',
    "<p>a<script>b",
    "0000-13-45",
    "٤٠",
    "9" * 40,
]

text = st.sampled_from([*AWKWARD, "12", "Funder"]) | st.text(st.characters(), max_size=6)


def _like(example: Any) -> st.SearchStrategy[Any]:
    if isinstance(example, list):
        return st.lists(_like(example[0]), max_size=3)
    if isinstance(example, dict):
        children = {name: _like(value) for name, value in example.items()}
        # Subsets alone would seldom give a complete bounding box.
        return st.fixed_dictionaries(children) | st.fixed_dictionaries({}, optional=children)
    return text


_files = st.lists(
    st.builds(
        make_file,
        st.integers(1, 999),
        **dict.fromkeys(["label", "description", "directory", "content_type", "download_url"], text),
        categories=st.lists(text, max_size=2),
    ),
    max_size=2,
    unique_by=lambda file: file.id,
)

records: st.SearchStrategy[VersionRecord] = st.builds(
    make_record,
    _like(EVERY_FIELD),
    dataset=st.sampled_from([make_record().dataset, draft_record().dataset]),
    terms=_like(TERMS),
    license=st.none() | st.builds(LicenseRecord, name=text, uri=text),
    citation=text,
    note=text,
    files=_files,
)
