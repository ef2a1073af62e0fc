"""The pages that list datasets: a dataverse's, a topic's, a user's and a reuse's."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from apps.community.profiles import access_profile, reuses_of_user
from apps.community.reuses import access_reuse, datasets_of_reuses, reuses_of_organization
from apps.community.topics.repositories import access_topic
from apps.core.paging import Page
from apps.core.pictures import picture_url
from apps.dataverses.models import Category
from apps.dataverses.repositories import access_dataverse, visible_owners
from apps.metadatablocks.value_types import is_url
from apps.packages.profiles import picture_of
from apps.packages.repositories import shown_version
from apps.search.packages.fields import FIELDS, TOPICS
from apps.search.queries import AnyOf
from apps.web.branding import own_path
from apps.web.catalog import browse
from apps.web.markup import Formatter
from apps.web.protocol.views import PageRequest, page

NEWEST_REUSES = Page(limit=10)


@page()
def dataverse(request: PageRequest, alias: str) -> HttpResponse:
    found = access_dataverse(request.principal, alias)
    catalog = browse(request, within=found)
    category = "" if found.category == Category.UNCATEGORIZED else found.get_category_display()
    shown = {
        "kind": "Dataverse",
        "name": found.name,
        "facts": [fact for fact in (found.affiliation, category) if fact],
        "state": "In the trash" if found.deleted_at else "" if found.is_published else "Unpublished",
        "owners": visible_owners(request.principal, found),
        "picture": own_path(picture_of(found)),
        "description": Formatter()(found.description),
        "reuses": NEWEST_REUSES.of(reuses_of_organization(request.principal, found)),
    }
    return render(request, "web/collection.html", shown | {"catalog": catalog}, status=catalog.status)


@page()
def topic(request: PageRequest, name: str) -> HttpResponse:
    found = access_topic(request.principal, name)
    catalog = browse(request, only=[AnyOf([TOPICS.whole(str(found.pk))])])
    shown = {
        "kind": "Topic",
        "name": found.title or found.name,
        "state": "In the trash" if found.deleted_at else "",
        "picture": own_path(picture_of(found)),
        "description": Formatter()(found.description),
    }
    return render(request, "web/collection.html", shown | {"catalog": catalog}, status=catalog.status)


@page()
def user(request: PageRequest, username: str) -> HttpResponse:
    found = access_profile(request.principal, username)
    catalog = browse(request, only=[AnyOf([FIELDS["creator_user_id"].whole(str(found.uuid))])])
    shown = {
        "kind": "User",
        "name": found.display_name,
        "facts": [found.identifier, f"Member since {found.created_at:%B %Y}"],
        "state": "" if found.is_active else "Deactivated",
        "picture": own_path(found.image_url),
        "description": Formatter()(found.about),
        "reuses": NEWEST_REUSES.of(reuses_of_user(request.principal, found)),
    }
    return render(request, "web/collection.html", shown | {"catalog": catalog}, status=catalog.status)


@page()
def reuse(request: PageRequest, slug: str) -> HttpResponse:
    found = access_reuse(request.principal, slug)
    datasets = datasets_of_reuses(request.principal, [found])[found.pk]
    shown = {
        "reuse": found,
        "address": found.url if is_url(found.url) else "",
        "picture": own_path(picture_url(found.image)) if found.image else "",
        "description": Formatter()(found.description),
        "datasets": [(dataset, shown_version(dataset)) for dataset in datasets],
    }
    return render(request, "web/reuse.html", shown)


routes = [
    path("dataverse/<alias>", dataverse),
    path("group/<name>", topic),
    path("users/<username>", user),
    path("reuses/<slug>", reuse),
]
