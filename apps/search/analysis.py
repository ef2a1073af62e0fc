"""Cuts text into tokens. It is done here, and not by the engines, so that both find exactly the same."""

import re
import unicodedata
from functools import lru_cache
from html import unescape

from tantivy import Filter, TextAnalyzerBuilder, Tokenizer

# Scripts that put no spaces between words. Each character is a token, and a word is found as a phrase of them.
UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u4dbf\u4e00-\u9fff\uac00-\ud7af\U00020000-\U0003134f"
)
TOKEN = re.compile(rf"(?=\w)[{UNSPACED}]|[^\W_{UNSPACED}]{{1,64}}")
ASCII_TOKEN = re.compile("[a-z0-9]{1,64}")  # the same, and several times faster
ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]")
POSSESSIVE = re.compile(r"(?<=\w)['\u2019]s\b")
MARKUP = re.compile(r"</?[A-Za-z][^<>]{0,2000}>")
# Letters that Unicode does not split into a base and an accent.
PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0131": "i"})


def fold(text: str) -> str:
    """Lower case, without accents, and in one width."""
    if text.isascii():
        return text.lower()
    bare = ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", bare).translate(PLAIN_LETTERS)


def spellings(text: str) -> list[str]:
    folded = fold(text)
    folded = POSSESSIVE.sub("", folded) if "'" in folded or not folded.isascii() else folded
    return (ASCII_TOKEN if folded.isascii() else TOKEN).findall(folded)


@lru_cache(maxsize=50_000)
def stem(spelling: str) -> str:
    if not (spelling.isascii() and spelling.isalpha()):
        return spelling
    # An analyzer cannot be shared between threads, and is cheap to build.
    return TextAnalyzerBuilder(Tokenizer.raw()).filter(Filter.stemmer("english")).build().analyze(spelling)[0]


def without_markup(text: str) -> str:
    """Descriptions may hold HTML, whose tags are not words."""
    return unescape(MARKUP.sub(" ", text))
