"""Says in words how a block differs from the one that it replaces."""

from collections.abc import Iterable, Iterator

from apps.core.errors import quoted
from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition

TERMS_NAMED = 10
# Each attribute, under its heading in the TSV.
BLOCK_HEADINGS = {"display_name": "displayName", "dataverse_alias": "dataverseAlias", "uri": "blockURI"}
FIELD_HEADINGS = {
    "title": "title",
    "description": "description",
    "watermark": "watermark",
    "type": "fieldType",
    "display_format": "displayFormat",
    "advanced_search": "advancedSearchField",
    "multiple": "allowmultiples",
    "facetable": "facetable",
    "display_on_create": "displayoncreate",
    "required": "required",
    "parent": "parent",
    "term_uri": "termURI",
}


def differences(old: BlockDefinition | None, new: BlockDefinition) -> Iterator[str]:
    if old is None:
        yield f"Block {new.name}: added."
    else:
        yield from (f"Block {new.name}: {change}." for change in _changed(old, new, BLOCK_HEADINGS))
    before = {field.name: field for field in old.fields} if old else {}
    after = {field.name: field for field in new.fields}
    if _reordered(before, after):
        yield f"Block {new.name}: fields reordered."
    for name, field in after.items():
        if name in before:
            changes = [*_changed(before[name], field, FIELD_HEADINGS), *_changed_terms(before[name], field)]
        else:
            changes = [f"added, with terms {_some(t.value for t in field.terms)}" if field.terms else "added"]
        yield from (f"Field {name}: {change}." for change in changes)
    yield from (f"Field {name}: removed." for name in before if name not in after)


def _changed(old: object, new: object, headings: dict[str, str]) -> Iterator[str]:
    for attribute, heading in headings.items():
        was, now = getattr(old, attribute), getattr(new, attribute)
        if was != now:
            yield f"{heading} changed from {_shown(was)} to {_shown(now)}"


def _changed_terms(old: FieldDefinition, new: FieldDefinition) -> Iterator[str]:
    if old.terms and not new.terms:
        yield "now takes free text"
        return
    if new.terms and not old.terms:
        yield "now takes only its terms"
    before, after = ({term.value for term in field.terms} for field in (old, new))
    was_offered, offered = ({term.value: term for term in field.terms if not term.retired} for field in (old, new))
    old_terms, new_terms = set(old.terms), set(new.terms)
    edited = {term.value for term in old_terms ^ new_terms}
    groups = {
        "added": [value for value in offered if value not in before],
        "offered again": [value for value in offered if value in before and value not in was_offered],
        "with a new identifier or alternates": [value for value in offered if value in was_offered and value in edited],
        "retired, because datasets use them": [t.value for t in new.terms if t.retired and t not in old_terms],
        "deleted": [term.value for term in old.terms if term.value not in after],
    }
    yield from (f"terms {fate}: {_some(values)}" for fate, values in groups.items() if values)
    if _reordered(was_offered, offered):
        yield "terms reordered"


def _reordered(before: Iterable[str], after: Iterable[str]) -> bool:
    shared = set(before) & set(after)
    return [name for name in before if name in shared] != [name for name in after if name in shared]


def _shown(value: object) -> str:
    return str(value).upper() if isinstance(value, bool) else quoted(value)


def _some(values: Iterable[str]) -> str:
    listed = list(dict.fromkeys(values))
    more = len(listed) - TERMS_NAMED
    return ", ".join(map(quoted, listed[:TERMS_NAMED])) + (f" and {more:,} more" if more > 0 else "")
