"""Finds the encoding of a text file."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from charset_normalizer import from_bytes

from apps.core.text import marked_encoding
from apps.tabular.reading.tables import Unreadable

BLOCK_BYTES = 2**20
SAMPLE_BYTES = 2**16
WESTERN = "cp1252"
CODE_PAGES = [WESTERN, "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949"]
CODE_PAGES += ["mac_roman", "cp850"]
NON_ASCII_WORD = re.compile(rb"(?<![^\0-@])[A-\x7f]*+[\x80-\xff][@-\xff]*")


def find_encoding(path: Path, stated: str, notes: list[str]) -> str:
    """An encoding in which the whole file is valid. One that is only a guess is noted."""
    with path.open("rb") as file:
        known = marked_encoding(file.read(4)) or stated
    encoding = known or "utf-8"
    line = _first_invalid_line(path, encoding)
    if line and not known:
        encoding = _guess_code_page(path, line)
        line = _first_invalid_line(path, encoding)
        notes.append(
            f"The file is not UTF-8 and does not name its encoding. It was read as {encoding}: if its text looks "
            "wrong, save it as UTF-8 or reingest it with `encoding`."
        )
    if line:
        raise Unreadable(f"Line {line:,} is not valid {encoding.removesuffix('-sig')}. Save the file as UTF-8.")
    return encoding


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, BLOCK_BYTES), b"")


def _first_invalid_line(path: Path, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for block in _blocks(path):
            text = decoder.decode(block)
            if "\0" in text:
                raise Unreadable("It holds NUL characters, so it is not a text file.")
            line += text.count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object.count(b"\n", 0, error.start)
    return None


def _guess_code_page(path: Path, line: int) -> str:
    words: dict[bytes, None] = {}
    for block in _blocks(path):
        words |= dict.fromkeys(NON_ASCII_WORD.findall(block))
        if sum(map(len, words)) > SAMPLE_BYTES:
            break
    # Short words of an Asian code page are now and then valid UTF-8 by chance, but never a third of them.
    if 3 * sum(word.decode(errors="ignore").encode() == word for word in words) >= len(words):
        raise Unreadable(f"It mixes UTF-8 with another encoding, first on line {line:,}. Save the file as UTF-8.")
    sample = b" ".join(words)[:SAMPLE_BYTES]
    if _looks_western(sample):
        return WESTERN
    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else WESTERN


def _looks_western(sample: bytes) -> bool:
    """Detectors cannot tell the Latin code pages apart by a few accents, and this one is by far the commonest."""
    other_script = 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) > len(re.findall(rb"[\x80-\xff]", sample))
    sign_within_word = re.search(rb"[a-z][\x81-\x84\x86-\x90\x9d\x9f\xa1-\xac\xb1\xb3\xb9\xbe\xbf][a-z]", sample)
    return not other_script and not sign_within_word and "\ufffd" not in sample.decode(WESTERN, "replace")
