"""Arranges a dataset's form for its template: sections of fields, and each problem beside its input."""

from dataclasses import dataclass
from typing import Any

from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from apps.core import limits
from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.schema import Block, Field
from apps.web.deposit.form.entries import Entries, blank_entry, essence, has_checkboxes
from apps.web.deposit.form.state import DatasetForm

MOST_OPTIONS = 60  # a longer vocabulary is typed, with suggestions that the page holds once
INPUT_MODES = {FieldType.URL: "url", FieldType.EMAIL: "email"}
FOLD_LABELS = {":use": "Custom terms", ":access": "Terms of access"}


@dataclass(frozen=True)
class Input:
    id: str
    number: int  # counted from 1
    value: str
    kind: str  # text, textarea, select or suggest
    choices: list[str]
    problems: list[str]
    focus: bool

    @property
    def tag(self) -> str:
        return self.kind if self.kind in ("select", "textarea") else "input"


@dataclass(frozen=True)
class Group:
    """One entry of a compound."""

    id: str
    number: int
    children: list["Shown"]


@dataclass(frozen=True, kw_only=True)
class Shown:
    field: Field
    name: str
    kind: str  # texts, checkboxes, compound, or omitted when it is too long for a form
    parts: list[Any]  # inputs, (choice, checked) pairs or groups
    problems: list[str]
    seen: str = ""

    @property
    def input_mode(self) -> str:
        return INPUT_MODES.get(self.field.definition.type, "")

    @property
    def is_repeatable(self) -> bool:
        return self.field.definition.multiple and self.kind in ("texts", "compound")

    @property
    def is_wide(self) -> bool:
        return self.kind != "texts" or self.field.definition.type is FieldType.TEXTBOX


@dataclass(frozen=True)
class Section:
    title: str
    main: list[Shown]
    folded: list[Shown]
    fold_label: str
    is_open: bool


class Layout:
    def __init__(self, form: DatasetForm) -> None:
        self._form, self._problems, self._focus = form, dict(form.problems), form.focus
        self._vocabularies: dict[str, Field] = {}
        self._summary: list[tuple[str, str, str]] = []
        self.sections = [self._section(block) for block in form.blocks]

    def summary(self) -> list[tuple[str, str, str]]:
        """Each problem with its input's id and its field's name, which are blank where the form has no such input."""
        unplaced = [("", "", problem) for problems in self._problems.values() for problem in problems]
        return (unplaced + self._summary)[: limits.PROBLEMS_REPORTED]

    def vocabularies(self) -> list[tuple[str, SafeString]]:
        return [
            (name, format_html_join("", '<option value="{}">', zip(field.offered)))
            for name, field in self._vocabularies.items()
        ]

    def _section(self, block: Block) -> Section:
        form, main, folded, is_open = self._form, [], [], False
        for name, field in block.fields.items():
            reported, entries = len(self._summary), form.entries.get(name)
            if entries is None:
                shown = Shown(field=field, name=name, kind="omitted", parts=[], problems=[])
            else:
                shown = self._shown(field, name, entries, form.seen[name])
            if field.definition.display_on_create or field.definition.required:
                main.append(shown)
            else:
                folded.append(shown)
                wanted = len(self._summary) > reported or form.focus.startswith(f"{name}/")
                is_open = is_open or wanted or bool(essence(field, entries or []))
        label = FOLD_LABELS.get(block.name, "More fields" if main else "Fields")
        return Section(block.definition.display_name, main, folded, label, is_open)

    def _shown(self, field: Field, name: str, entries: Entries, seen: str = "") -> Shown:
        parts: list[Any]
        if has_checkboxes(field):
            places = [name, *(f"{name}/{index}" for index in range(len(entries)))]
            kind, problems = "checkboxes", self._take(field, name, places)
            parts = [(choice, choice in entries) for choice in _choices(field, entries)]
        elif field.children:
            kind, problems = "compound", self._take(field, name, [name])
            parts = [self._group(field, name, *one) for one in enumerate(entries or [blank_entry(field)])]
        else:
            kind, problems = "texts", []
            parts = [self._input(field, name, *one) for one in enumerate(entries or [""])]
        return Shown(field=field, name=name, kind=kind, parts=parts, problems=problems, seen=seen)

    def _group(self, field: Field, name: str, index: int, entry: dict[str, Entries]) -> Group:
        place = f"{name}/{index}"
        if self._focus == place:
            self._focus = f"{place}/{next(iter(field.children))}/0"
        children = [self._shown(child, f"{place}/{own}", entry[own]) for own, child in field.children.items()]
        return Group(place, index + 1, children)

    def _input(self, field: Field, name: str, index: int, value: str) -> Input:
        place, choices = f"{name}/{index}", []
        if len(field.offered) > MOST_OPTIONS:
            kind, self._vocabularies[field.name] = "suggest", field
        elif field.definition.terms:
            kind, choices = "select", _choices(field, [value])
        else:  # an input of one line would drop the line breaks that another door stored
            is_long = field.definition.type is FieldType.TEXTBOX or "\n" in value or "\r" in value
            kind = "textarea" if is_long else "text"
        problems = self._take(field, place, [place] if index else [name, place])
        return Input(place, index + 1, value, kind, choices, problems, self._focus == place)

    def _take(self, field: Field, anchor: str, places: list[str]) -> list[str]:
        problems = [problem for place in places for problem in self._problems.pop(place, [])]
        named = field.display_name
        self._summary += [(anchor, "" if named in problem else named, problem) for problem in problems]
        return problems


def _choices(field: Field, held: Entries) -> list[str]:
    """A value that is no longer offered stays a choice for the dataset that has it."""
    return list(dict.fromkeys([*field.offered, *filter(None, held)]))
