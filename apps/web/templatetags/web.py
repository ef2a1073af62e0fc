from functools import cache
from typing import Any

from django import template
from django.template.defaultfilters import floatformat
from django.templatetags.static import static

from apps.core import pages
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.media_types import friendly_type
from apps.web import links
from apps.web.branding import branding
from apps.web.markup import summary
from apps.web.metadata import words_of

register = template.Library()
register.simple_tag(branding)
register.simple_tag(cache(static), name="asset")  # `static`, worked out once
register.filter(friendly_type)
register.filter(summary)
register.filter(words_of)


@register.filter
def thousands(number: int) -> str:
    return f"{number:,}"


@register.filter
def statistic(number: float | None) -> str:
    """To about six digits, and with an exponent only for what is very large or small."""
    if number is None:
        return ""
    return floatformat(number, "0g") if 1e6 <= abs(number) < 1e15 else f"{number:,.6g}"


@register.simple_tag(takes_context=True)
def dataset_link(context: Any, dataset: Dataset, version: DatasetVersion | None = None, **query: object) -> str:
    return links.dataset_link(context["request"], dataset, version, **query)


@register.simple_tag(takes_context=True)
def file_link(context: Any, file_id: int, dataset: Dataset, version: DatasetVersion) -> str:
    return links.file_link(context["request"], file_id, dataset, version)


@register.simple_tag(takes_context=True)
def link_within(context: Any, *parts: object, **query: object) -> str:
    return links.link_within(context["request"], "".join(map(str, parts)), **query)


@register.simple_tag
def dataverse_link(alias: str) -> str:
    return links.link(pages.dataverse_page(alias))


@register.simple_tag
def reuse_link(slug: str) -> str:
    return links.link(pages.reuse_page(slug))


@register.simple_tag
def user_link(username: str) -> str:
    return links.link(pages.user_page(username))
