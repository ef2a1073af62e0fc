"""Changes to some of a package's fields, which leave the others as they are: udata's way to write.

What only udata has a word for is kept on the version as its particulars, apart from what CKAN's clients wrote, so
that an update through either of the other doors leaves it alone.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypedDict

from django.db import transaction

from apps.core.principal import Principal
from apps.datasets.models import PARTICULARS, Dataset, DatasetVersion
from apps.dataverses.models import Dataverse
from apps.metadatablocks.validator import Document
from apps.packages.extras import Extras, as_extra_text, checked_extras, retyped
from apps.packages.fields import PackageFields, package_fields
from apps.packages.repositories import shown_version
from apps.packages.revision import Revision, revising
from apps.packages.services import create_package
from apps.packages.slugs import free_slug
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.tree.locking import locked
from exporters.records import Fields

PERIOD, START, END = "timePeriodCovered", "timePeriodCoveredStart", "timePeriodCoveredEnd"
TYPED = "typed_extras"  # among the particulars: the extras whose values are not texts

Period = tuple[str, str]  # its first and last day, either of which may be ""


class Amendment(TypedDict, total=False):
    fields: PackageFields
    tags: list[str]
    extras: Extras  # all of them
    period: Period | None
    particulars: dict[str, Any]


def particulars_of(version: DatasetVersion) -> dict[str, Any]:
    return dict(version.extras.get(PARTICULARS, {}))


def period_of(version: DatasetVersion) -> Period | None:
    """The first that its citation metadata gives."""
    return next(((one.text(START), one.text(END)) for one in Fields(version.metadata).groups(PERIOD)), None)


def extras_of(version: DatasetVersion) -> dict[str, Any]:
    texts = {extra["key"]: extra["value"] for extra in version.extras.get("written", {}).get("extras") or ()}
    return retyped(texts, particulars_of(version).get(TYPED, {}))


@contextmanager
def founding(principal: Principal, owner: Dataverse, *, named_for: str) -> Iterator[Revision]:
    """The first revision of a new package, which is private until the block says otherwise. All or nothing."""
    with transaction.atomic():
        require(principal, Permission.ADD_DATASET, on=owner)
        locked(owner)  # so that namesakes which are created together take turns
        name = free_slug(named_for, kind="dataset", taken=lambda slug: Dataset.objects.filter(slug=slug).exists())
        with revising(principal, create_package(principal, owner, name=name, fields={}, private=True)) as revision:
            yield revision


def amend(revision: Revision, amendment: Amendment) -> None:
    """Once in a revision."""
    version = shown_version(revision.dataset)
    fields = package_fields(version) | amendment.get("fields", {})
    particulars = particulars_of(version) | amendment.get("particulars", {})
    if "tags" in amendment:
        held = {tag["name"]: tag for tag in fields.get("tags") or ()}  # one that stays keeps its vocabulary
        fields["tags"] = [held.get(name, {"name": name}) for name in dict.fromkeys(amendment["tags"])]
    if "extras" in amendment:
        extras = checked_extras(amendment["extras"])
        fields["extras"] = [{"key": key, "value": as_extra_text(value)} for key, value in extras.items()]
        particulars[TYPED] = {key: value for key, value in extras.items() if not isinstance(value, str | None)}
    citation = {PERIOD: _periods(version, amendment["period"])} if "period" in amendment else {}
    revision.describe(fields)
    revision.particularize({name: said for name, said in particulars.items() if said}, citation)


def _periods(version: DatasetVersion, period: Period | None) -> list[Document] | None:
    """Further periods, which only the Native API shows, stay unless there is to be none."""
    if period is None:
        return None
    first = {name: day for name, day in zip((START, END), period, strict=True) if day}
    return [first, *version.metadata.get(PERIOD, [])[1:]]
