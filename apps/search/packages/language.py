"""Reads queries that use a package's field names."""

import re
from dataclasses import dataclass
from functools import cached_property

from apps.community.models.topics import Topic
from apps.community.vocabularies import vocabulary_ids
from apps.core import limits
from apps.core.errors import Invalid, NotPermitted, quoted
from apps.core.principal import Principal
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.metadatablocks.repositories import current_schema
from apps.packages.fields import EMAIL_FIELDS
from apps.packages.organizations import organizations
from apps.search.fields import ANY_TEXT, Form, IndexField, Reference, named_fields
from apps.search.packages import fields
from apps.search.packages.fields import FIELDS, MORE_TEXT
from apps.search.parsing import MOST_BOOST, Dialect, parse_query
from apps.search.queries import EVERYTHING, NOTHING, Query, any_of
from apps.search.values import value_query

WEIGHTED_FIELD = re.compile(r"([^^]+)(?:\^([0-9]{1,6}(?:\.[0-9]{1,6})?))?")
NAMES_A_FIELD = re.compile(r"\w:[^\s/]")


@dataclass(frozen=True)
class PackageLanguage:
    """It reads the names of organizations, topics and vocabularies at most once, so it serves one request."""

    principal: Principal

    def query(self, text: str, *, all_words: bool = True, within: str = "") -> Query:
        """What a person typed. `within` names the fields that its bare words search, as in `title^4 notes`."""
        return self._parse(text, bool(NAMES_A_FIELD.search(text)), all_words, within)

    def filter(self, text: str) -> Query:
        """What a program wrote, so that bad syntax is an error."""
        return self._parse(text, True, True, "")

    def having(self, name: str, value: str) -> Query:
        """One field has this value, or for a text these words in a row. No character in either is syntax."""
        named = self._known(name) or self._other(name)
        # A name that is both an extra's and a metadata field's must not fail for a value that only the extra can have.
        fitting = [one for one in named if one is named[0] or one.form not in (Form.NUMBER, Form.DATE)]
        return any_of([value_query(field, value) or NOTHING for field in fitting])

    def vocabulary_field(self, name: str) -> IndexField:
        return fields.vocabulary_tags(self._vocabularies.get(name, ""))

    def _parse(self, text: str, strict: bool, all_words: bool, within: str) -> Query:
        bare = self._weights(within) or {ANY_TEXT: 1, MORE_TEXT: 1}
        dialect = Dialect(resolve=self._known, resolve_unknown=self._other, bare=bare, all_words=all_words)
        return parse_query(text, strict=strict, dialect=dialect) if text.strip() else EVERYTHING

    def _weights(self, within: str) -> dict[IndexField, float]:
        weights: dict[IndexField, float] = {}
        for part in within.split():
            found = WEIGHTED_FIELD.fullmatch(part)
            if not found or not (named := self._known(found[1])):
                raise Invalid(f"{quoted(part)} is no field with a weight, such as title^4.")
            weights |= dict.fromkeys(named, min(float(found[2] or 1), MOST_BOOST))
            if len(weights) > limits.QUERY_WEIGHTED_FIELDS:
                raise Invalid(f"Bare words search at most {limits.QUERY_WEIGHTED_FIELDS} fields.")
        return weights

    def _known(self, name: str) -> list[IndexField]:
        if name in EMAIL_FIELDS and EXCLUDE_EMAIL() and not self.principal.is_superuser:
            raise NotPermitted(f"This site hides email addresses, so only a superuser may search {name}.")
        if name in FIELDS:
            return [FIELDS[name]]
        if name in ("organization", "owner_org"):
            return [Reference(fields.ORGANIZATION.name, Form.WHOLE, lambda: self._organizations[name])]
        if name == "groups":
            return [Reference(fields.TOPICS.name, Form.WHOLE, lambda: self._topics)]
        if name.startswith("vocab_"):
            return [self.vocabulary_field(name.removeprefix("vocab_"))]
        if name.startswith("extras_"):
            return [fields.extra_words(name.removeprefix("extras_"))]
        return [ANY_TEXT, MORE_TEXT] if name == "text" else []

    def _other(self, name: str) -> list[IndexField]:
        """Any other name is an extra's key, and may be one of Dataverse's fields as well."""
        return [fields.extra_value(name), *named_fields(current_schema(), name)]

    @cached_property
    def _organizations(self) -> dict[str, dict[str, int]]:
        rows = list(organizations().values_list("pk", "alias", "uuid"))
        return {
            "organization": {alias.casefold(): pk for pk, alias, _ in rows},
            "owner_org": {str(uuid): pk for pk, _, uuid in rows},
        }

    @cached_property
    def _topics(self) -> dict[str, int]:
        return {name.casefold(): pk for name, pk in Topic.objects.filter(deleted_at=None).values_list("name", "pk")}

    @cached_property
    def _vocabularies(self) -> dict[str, str]:
        return vocabulary_ids()
