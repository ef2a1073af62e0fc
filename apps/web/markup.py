"""Turns the Markdown and HTML that people write into HTML that is safe to show."""

import re
from dataclasses import dataclass
from html import unescape
from typing import Any

import nh3
from django.utils.html import escape, format_html, linebreaks
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import Truncator
from markdown_it import MarkdownIt

from apps.core import limits

SUMMARY_CHARACTERS = 260
TAGS = (
    "a abbr b blockquote br caption code dd del dl dt em h1 h2 h3 h4 h5 h6 hr i kbd li ol p pre s small strong sub sup "
    "table tbody td tfoot th thead tr u ul"
)
HEADING = re.compile(r"<(/?)h[1-6]>")

# Indented HTML is commoner in descriptions than indented code.
_markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable("code")
_cleaner = nh3.Cleaner(
    tags=set(TAGS.split()),
    attributes={"*": set(), "a": {"href"}, "ol": {"start"}, "td": {"colspan", "rowspan"}, "th": {"colspan", "rowspan"}},
    url_schemes={"http", "https", "ftp", "mailto"},
    link_rel="nofollow noopener ugc",
)


def _image_as_link(renderer: Any, tokens: Any, at: int, options: Any, env: Any) -> str:
    """Pages load nothing from another host."""
    address = tokens[at].attrs["src"]
    return format_html('<a href="{}">{}</a>', address, tokens[at].content or address)


_markdown.add_render_rule("image", _image_as_link)


@dataclass
class Formatter:
    """Formats one page's texts. Past its allowance they show as they were typed, since parsing can be made slow."""

    allowance: int = limits.MARKUP_CHARACTERS

    def __call__(self, text: str) -> SafeString:
        if len(text) > self.allowance:
            return mark_safe(linebreaks(escape(text)))
        self.allowance -= len(text)
        return mark_safe(HEADING.sub(r"<\1h3>", _cleaner.clean(_markdown.render(text))))


def summary(text: str) -> str:
    """The start of the text without its markup. It is plain text, still to be escaped."""
    plain = unescape(nh3.clean(_markdown.render(text[: 4 * SUMMARY_CHARACTERS]), tags=set()))
    return Truncator(" ".join(plain.split())).chars(SUMMARY_CHARACTERS)
