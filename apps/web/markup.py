"""Turns the Markdown and HTML that people write into HTML that is safe to show."""

import re
from dataclasses import dataclass
from functools import lru_cache
from html import unescape
from typing import Any

import nh3
from django.utils.html import escape, format_html, linebreaks
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import Truncator, normalize_newlines
from markdown_it import MarkdownIt

from apps.core import limits

SUMMARY_CHARACTERS = 260
TAGS = (
    "a abbr b blockquote br caption code dd del dl dt em h1 h2 h3 h4 h5 h6 hr i kbd li ol p pre s small strong sub sup "
    "table tbody td tfoot th thead tr u ul"
)
HEADING = re.compile(r"<(/?)h[1-6]>")
HEADING_END = re.compile(r"</h[1-6]>")
BLOCK_END = re.compile(r"</(?:p|li|div|td|th)>|<br ?/?>", re.IGNORECASE)
REOPENED = re.compile(r"<(?:b|big|code|em|font|i|nobr|s|small|strike|strong|tt|u)[\s/]", re.IGNORECASE)
BLANK_LINE = re.compile(r"\n[ \t]*\n")

# Indented HTML is commoner in descriptions than indented code, and references can repeat a long address endlessly.
_markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable(["code", "reference"])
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
        if len(text) > self.allowance or (cost := _cost(text)) > self.allowance:
            return mark_safe(linebreaks(escape(text)))
        self.allowance -= cost
        return mark_safe(HEADING.sub(r"<\1h3>", _cleaner.clean(_as_html(text))))


def summary(text: str) -> str:
    """The start of the text without its markup. It is plain text, still to be escaped."""
    start = text[: 4 * SUMMARY_CHARACTERS]
    if _cost(start) <= limits.MARKUP_CHARACTERS // 20:
        apart = BLOCK_END.sub(" ", HEADING_END.sub(": ", _as_html(start)))
        start = unescape(nh3.clean(apart, tags=set()))
    return Truncator(" ".join(start.split())).chars(SUMMARY_CHARACTERS)


@lru_cache(maxsize=4)
def _as_html(markdown: str) -> str:
    """Not yet cleaned. A page asks twice for its first description: for the summary, and in full."""
    return str(_markdown.render(markdown))


def _cost(text: str) -> int:
    """The work of formatting, in plain characters. A short text can ask for a great deal.

    A table's rows are all filled out to its widest, and an unclosed tag is opened again in every later paragraph.
    """
    text = normalize_newlines(text)
    blocks = (block.split("\n") for block in BLANK_LINE.split(text))
    cells = sum(len(lines) * max(line.count("|") for line in lines) for lines in blocks)
    tags, lines = text.count("<"), text.count("\n")
    reopened = len(REOPENED.findall(text)) * (tags + lines)
    return len(text) + 30 * text.count("[") + 10 * (tags + cells) + 5 * lines + reopened // 2
