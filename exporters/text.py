"""Makes deposited text fit where a format wants an IRI or plain prose."""

import re
from html import unescape
from urllib.parse import quote

import nh3

from exporters.xmlwriter import clean

NOT_APPLICABLE = "N/A"  # what a depositor puts in a required field that has no value

_WITH_HOST = re.compile(
    r"((?:https?|ftps?|sftp|s3)://(?:[\w.~-]+(?::[\w.~-]*)?@)?(?:[\w.-]+|\[[0-9a-f:.]+\])(?::[0-9]{1,5})?)([/?#].*)?",
    re.IGNORECASE | re.DOTALL,
)
_WITHOUT_HOST = re.compile(r"((?:urn|info|ark|doi|hdl):)(/?[^/].*)", re.IGNORECASE | re.DOTALL)
# White space, what RFC 3987 forbids, and a percent sign that starts no escape.
_TO_ESCAPE = re.compile(r"[\s\x7f-\x9f<>\"{}|\\^`\[\]#]|%(?![0-9A-Fa-f]{2})")

_BREAKS = r"p|br|div|li|ul|ol|tr|table|h[1-6]|blockquote|pre|hr|dd|dt"
_BREAK = re.compile(rf"</?(?:{_BREAKS})(?:\s[^<>]*)?/?>", re.IGNORECASE)
_INLINE = re.compile(r"</(?:a|b|i|u|em|strong|span|sub|sup|code|font|script|style)>|<img\s", re.IGNORECASE)


def iri(text: str) -> str:
    """The text as an absolute IRI that every serialization takes, or an empty string if it is no address."""
    text = clean(text)
    found = _WITH_HOST.fullmatch(text) or _WITHOUT_HOST.fullmatch(text)
    if found is None:
        return ""
    parts = (found[2] or "").split("#", 1)
    return found[1] + "#".join(_TO_ESCAPE.sub(lambda bad: quote(bad[0]), part) for part in parts)


def uri(text: str) -> str:
    """In ASCII, and with nothing that could end it in a header."""
    return quote(text, safe="%/:?#[]@!$&'()*+,;=")


def plain_text(text: str) -> str:
    """Prose without its HTML. Text that has none is kept as it is, so that `a<b` survives."""
    text = clean(text)
    if _BREAK.search(text) or _INLINE.search(text):
        stripped = clean(unescape(nh3.clean(_BREAK.sub("\n", text), tags=set())))
        text = "\n".join(filter(None, map(str.strip, stripped.splitlines())))
    return "" if text == NOT_APPLICABLE else text


def joined(separator: str, *texts: str) -> str:
    """Those that are not blank."""
    return separator.join(filter(None, map(clean, texts)))


def distinct(*texts: str) -> list[str]:
    """Those that are not blank, each once, in order."""
    return [text for text in dict.fromkeys(map(clean, texts)) if text and text != NOT_APPLICABLE]
