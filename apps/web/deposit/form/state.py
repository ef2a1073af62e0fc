"""The form of a dataset's metadata and terms: what it holds, and what saving it would write.

Each field carries a fingerprint of the value that it was opened with. So only the fields that the person changed are
written, and one that somebody else has changed meanwhile is refused.
"""

from collections import defaultdict
from collections.abc import Sequence

from django.http import QueryDict

from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.core.text import as_id
from apps.datasets.licensing import TERMS_OF_USE
from apps.datasets.models import DatasetVersion
from apps.datasets.services.editing import VersionDetails
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import CITATION
from apps.metadatablocks.validator import Document, Submission, problems_by_place
from apps.web.deposit.form import terms
from apps.web.deposit.form.entries import (
    Entries,
    blank_entry,
    entries_of,
    fingerprint,
    in_words,
    input_count,
    lists_in,
    posted_entries,
    value_of,
)
from apps.web.deposit.posting import too_many_values

ADD, REMOVE = ":add", ":remove"


class DatasetForm:
    def __init__(self, blocks: Sequence[str], version: DatasetVersion | None) -> None:
        """`blocks` are the dataverse's. Any other in which the version has values is shown too."""
        self.version, self.required_blocks = version, blocks
        self.schema, self.terms = current_schema(), terms.terms_schema(version)
        self.before = version.metadata | terms.terms_document(version) if version else {}
        shown = {CITATION, *blocks, *(field.block for name, field in self.schema.fields.items() if name in self.before)}
        self.blocks = [block for block in self.schema.blocks.values() if block.name in shown]
        self.blocks += self.terms.blocks.values()
        self.fields = {name: field for block in self.blocks for name, field in block.fields.items()}
        self.stored = {name: entries_of(field, self.before.get(name)) for name, field in self.fields.items()}
        self.entries = {name: entries_of(self.fields[name], self.before.get(name)) for name in self._that_fit()}
        self.seen = {name: self._fingerprint(name, self.stored) for name in self.entries}
        self.problems: dict[str, list[str]] = defaultdict(list)  # by the name of an input, with or without a position
        self.focus = ""

    def suggest(self, document: Document) -> None:
        self.entries |= {
            name: entries_of(self.fields[name], document[name]) for name in self.entries if name in document
        }

    def read(self, posted: QueryDict) -> None:
        for name, field in self.fields.items():
            if seen := posted.get(f"seen:{name}"):
                self.entries[name], self.seen[name] = posted_entries(field, posted, name), seen
        if sum(input_count(self.fields[name], held) for name, held in self.entries.items()) > limits.FORM_VALUES:
            raise too_many_values()

    def rearrange(self, posted: QueryDict) -> bool:
        """Adds or removes an entry, if that is what the button pressed asks for."""
        if ADD not in posted and REMOVE not in posted:
            return False
        name, _, position = (posted.get(ADD, ""), "", "") if ADD in posted else posted.get(REMOVE, "").rpartition("/")
        lists = (found for top, held in self.entries.items() for found in lists_in(self.fields[top], held))
        field, held = next(((field, held) for own, field, held in lists if own == name), (None, []))
        index = len(held) if ADD in posted else as_id(position)
        if field is None or not field.definition.multiple or index is None:
            raise Invalid(f"The form has no repeatable field {quoted(name)}.")
        if ADD in posted:
            held.append(blank_entry(field))
        else:
            del held[index : index + 1]
        self.focus = f"{name}/{max(min(index, len(held) - 1), 0)}"
        return True

    @property
    def changed(self) -> list[str]:
        return [name for name in self.entries if self._fingerprint(name, self.entries) != self.seen[name]]

    def details(self) -> VersionDetails | None:
        """What to save, or None when there are problems."""
        self._catch_up()
        document = self._document(self.changed)
        licensing = terms.licensing_of(document, before=self.before)
        if document.get(terms.LICENSE) == terms.CUSTOM and licensing.terms.keys().isdisjoint(TERMS_OF_USE):
            self.problems[":termsOfUse"].append("Write the custom terms here, or choose a licence.")
        # Of all that is shown, so that positions count the blank entries too.
        metadata, own = self._split(self._document(list(self.entries)))
        found = problems_by_place(self.schema, metadata, blocks=self.required_blocks, previous=self.before)
        for place, problem in found + problems_by_place(self.terms, own, blocks=self.terms.blocks, previous={}):
            self.problems["/".join(map(str, place))].append(problem)
        if self.problems:
            return None
        return VersionDetails(
            metadata=Submission(self._split(document)[0]),
            licensing=licensing,
            file_access_request=document[terms.REQUESTS].strip().lower() == terms.YES.lower(),
            note=self.version.note if self.version and self.version.is_draft else "",
        )

    def _catch_up(self) -> None:
        """Takes in what others have saved since the form was opened."""
        for name, seen in self.seen.items():
            typed, stored = self._fingerprint(name, self.entries), self._fingerprint(name, self.stored)
            if typed == seen != stored:
                self.entries[name] = self.stored[name]
            elif stored not in (seen, typed):
                words = in_words(self.fields[name], self.stored[name])
                now = quoted(words, 500) if words else "empty"
                self.problems[name].append(
                    f"Someone has changed this since you opened the form. It is now {now}. "
                    "Saving again replaces that with what is here."
                )
            self.seen[name] = stored

    def _document(self, names: Sequence[str]) -> Document:
        typed = {name: value_of(self.fields[name], self.entries[name], self.stored[name]) for name in names}
        return self.before | typed

    def _split(self, document: Document) -> tuple[Document, Document]:
        metadata = {name: value for name, value in document.items() if not name.startswith(":")}
        return metadata, {name: value for name, value in document.items() if name in self.terms.fields}

    def _fingerprint(self, name: str, among: dict[str, Entries]) -> str:
        return fingerprint(self.fields[name], among[name])

    def _that_fit(self) -> list[str]:
        """The fields with the most values are left out until the rest fill at most half a form."""
        sizes = {name: input_count(field, self.stored[name]) for name, field in self.fields.items()}
        names, total = sorted(sizes, key=sizes.__getitem__), sum(sizes.values())
        while total > limits.FORM_VALUES // 2:
            total -= sizes[names.pop()]
        return names
