"""Addresses of admin pages. A model is named by its label, so that a page can link to a layer above its own."""

from typing import Any

from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.text import Truncator


def page_url(label: str, page: str, *args: object, **query: Any) -> str:
    url = reverse(f"admin:{label.lower().replace('.', '_')}_{page}", args=args)
    return f"{url}?{urlencode(query, doseq=True)}" if query else url


def list_url(label: str, **query: Any) -> str:
    return page_url(label, "changelist", **query)


def object_url(obj: Model) -> str:
    return page_url(obj._meta.label, "change", obj.pk)


def link(url: str, text: object) -> str:
    return format_html('<a href="{}">{}</a>', url, shortened(text))


def link_to(obj: Model | None, text: object = None) -> str | None:
    return link(object_url(obj), text or obj) if obj else None


def shortened(text: object) -> str:
    return Truncator(str(text)[:200]).chars(120)
