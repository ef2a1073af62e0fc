"""A package's fields in the index. No query of the Native API can name them."""

from dataclasses import dataclass
from hashlib import sha256

from apps.search.fields import Form, IndexField, facet_column

PREFIX = "pkg-"
SHOWN = "x/package"  # on the one document of a dataset that its package shows


@dataclass(frozen=True, slots=True)
class Cited(IndexField):
    """Its words are those of a citation field, which is filled even where the package says nothing."""

    @property
    def present(self) -> str:
        return f"p/{PREFIX}{self.name}"


_NAMES = {
    Form.TEXT: "res_name res_description",
    Form.WHOLE: "tags res_format license_id",
    Form.KEYWORD: (
        "id name title_string url version type state capacity private creator_user_id author_email maintainer_email "
        "res_url"
    ),
    Form.NUMBER: "num_resources num_tags",
    Form.MOMENT: "metadata_created metadata_modified",
}
_CITED = {"title": "title", "notes": "dsDescriptionValue", "author": "authorName", "maintainer": "datasetContactName"}
FIELDS = {name: IndexField(PREFIX + name, form) for form, names in _NAMES.items() for name in names.split()}
FIELDS |= {name: Cited(source, Form.TEXT) for name, source in _CITED.items()}
FIELDS["dataset_type"] = FIELDS["type"]

# What a bare word finds besides the metadata: the name, the extras, and the resources' names and descriptions.
MORE_TEXT = IndexField(f"{PREFIX}text", Form.TEXT)
FOLDED_TAGS = IndexField(f"{PREFIX}folded-tags", Form.KEYWORD)
ORGANIZATION = IndexField(f"{PREFIX}organization", Form.WHOLE)  # these two hold database ids
TOPICS = IndexField(f"{PREFIX}topics", Form.WHOLE)

_FACETED = "tags res_format license_id type dataset_type state capacity private creator_user_id author maintainer"
FACETED = {name: FIELDS[name] for name in _FACETED.split()}


def extra_value(key: str) -> IndexField:
    return IndexField(f"{PREFIX}extra-{_digest(key)}", Form.WHOLE)


def extra_words(key: str) -> IndexField:
    return IndexField(f"{PREFIX}words-{_digest(key)}", Form.TEXT)


def vocabulary_tags(vocabulary_id: str) -> IndexField:
    return IndexField(f"{PREFIX}vocabulary-{_digest(vocabulary_id)}", Form.WHOLE)


def column_of(field: IndexField) -> str:
    return facet_column(PREFIX + field.name if isinstance(field, Cited) else field.name)


def _digest(key: str) -> str:
    """A key can be any text of any length, and a field's name cannot."""
    return sha256(key.encode(errors="replace")).hexdigest()[:16]
