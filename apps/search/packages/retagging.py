"""Use cases that take tags away, and so change the packages that have them. Only the index knows which those are."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import transaction

from apps.community import vocabularies
from apps.community.models.vocabularies import Vocabulary
from apps.core import limits
from apps.core.errors import NotFound, Refused, Unavailable
from apps.core.principal import Principal, require_superuser
from apps.packages.fields import package_fields
from apps.packages.repositories import shown_version
from apps.packages.revision import revising
from apps.search.indexing import index_next_batch
from apps.search.packages.finding import PackageSearch, search_packages
from apps.search.packages.lists import tagged
from apps.search.packages.ordering import Key, Order


def delete_tag(principal: Principal, name: str, vocabulary: Vocabulary | None) -> None:
    with _untagging(principal, [name], vocabulary) as changed:
        if vocabulary:
            vocabularies.remove_tag(principal, vocabulary, name)
        elif not changed:
            raise NotFound("Tag was not found.")


def revise_vocabulary(principal: Principal, vocabulary: Vocabulary, name: str | None, tags: list[str] | None) -> None:
    """None leaves that part as it is."""
    dropped = set() if tags is None else set(vocabularies.tag_names(vocabulary)) - set(tags)
    with _untagging(principal, list(dropped), vocabulary):
        vocabularies.update_vocabulary(principal, vocabulary, name, tags)


def retire_vocabulary(principal: Principal, vocabulary: Vocabulary) -> None:
    with _untagging(principal, vocabularies.tag_names(vocabulary), vocabulary):
        vocabularies.delete_vocabulary(principal, vocabulary)


@contextmanager
def _untagging(principal: Principal, names: Sequence[str], vocabulary: Vocabulary | None) -> Iterator[int]:
    """Takes the tags off every package in one transaction with the block, which is told how many there were."""
    require_superuser(principal)
    search = PackageSearch(
        filters=[tagged(names, vocabulary)],
        order=[Order(Key.CREATED)],  # one order of locks, for every caller
        rows=limits.SEARCH_PAGE,
        private=True,
        drafts=True,
        deleted=True,
    )
    index_next_batch()  # a write waits for the index, as a search does not
    found = search_packages(principal, search)
    if names and not found.complete:
        raise Unavailable("The search index is catching up, and does not yet know what has the tag. Try again shortly.")
    if found.total > limits.SEARCH_PAGE:
        raise Refused(f"This would change {found.total:,} packages, and one call changes at most {search.rows:,}.")
    unwanted = {(name, str(vocabulary.uuid) if vocabulary else None) for name in names}
    with transaction.atomic():
        for hit in found.hits:
            try:
                with revising(principal, hit.dataset) as revision:
                    held = package_fields(shown_version(revision.dataset))
                    kept = [
                        tag for tag in held.get("tags") or () if (tag["name"], tag.get("vocabulary_id")) not in unwanted
                    ]
                    revision.describe(held | {"tags": kept})
            except Refused as error:
                raise Refused(f"The tag cannot be taken off {hit.dataset.slug}.", *error.problems) from None
        yield len(found.hits)
