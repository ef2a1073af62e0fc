"""One's own datasets, those that wait for one's review, and the dataverses open to a new one."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from apps.core.principal import require_user
from apps.datasets.models import Dataset
from apps.datasets.worklists import awaiting_review, own_dataset_ids, work_on
from apps.dataverses.repositories import open_for_deposit
from apps.web.paging import paging_of
from apps.web.protocol.views import PageRequest, page

PAGE_SIZE = 25
COUNTED_AHEAD = 500  # of one's own datasets, from the page's first on: counting 100,000 would slow every page


@page()
def my_data(request: PageRequest, reviewing: bool = False) -> HttpResponse:
    waiting, paging = awaiting_review(request.principal), paging_of(request, PAGE_SIZE)
    counted = COUNTED_AHEAD + (0 if reviewing else paging.window.offset)
    own = own_dataset_ids(request.principal, counted + 1)
    counts = {"own": min(len(own), counted), "waiting": waiting.count()}
    paging = paging.among(counts["waiting" if reviewing else "own"])
    if reviewing:
        listed = paging.window.of(waiting)
    else:
        listed = Dataset.objects.filter(pk__in=own[paging.first - 1 : paging.last]).order_by("-pk")
    shown = {
        "works": work_on(request.principal, list(listed)),
        "paging": paging,
        "counts": counts,
        "owns_more": len(own) > counted,
        "reviewing": reviewing,
    }
    return render(request, "web/deposit/my_data.html", shown)


@page()
def choose_dataverse(request: PageRequest) -> HttpResponse:
    require_user(request.principal)
    offered, wanted = open_for_deposit(request.principal), request.GET.get("q", "").strip()
    matching = [one for one in offered if wanted.casefold() in f"{one.name} {one.alias}".casefold()]
    matching.sort(key=lambda one: one.name.casefold())
    paging = paging_of(request, PAGE_SIZE).among(len(matching))
    shown = {
        "dataverses": matching[paging.first - 1 : paging.last],
        "paging": paging,
        "wanted": wanted,
        "searchable": wanted or len(offered) > PAGE_SIZE,
    }
    return render(request, "web/deposit/choose.html", shown)


routes = [
    path("mydata", my_data),
    path("mydata/review", my_data, {"reviewing": True}),
    path("deposit", choose_dataverse),
]
