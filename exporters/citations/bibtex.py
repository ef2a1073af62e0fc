"""BibTeX. Deposited text is escaped, so that it can neither end its field nor run as TeX."""

import re
from urllib.parse import quote

from exporters.agents import Agent, Kind
from exporters.citations.reference import Reference

# BibTeX counts a brace even after a backslash, so braces are written as commands.
_TEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_"},
        "\\": r"\textbackslash{}",
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
    }
)


def render_bibtex(reference: Reference) -> bytes:
    key = re.sub(r"[^\w/.:-]", "-", reference.number.partition("/")[2], flags=re.ASCII)
    fields = {
        "author": " and ".join(map(_name, reference.authors)),
        "publisher": reference.publisher.translate(_TEX),
        "title": f"{{{reference.title.translate(_TEX)}}}",  # the second braces keep its capitals
        "year": str(reference.year),
        "version": reference.edition,
        "doi": re.sub(r"[{}\\]", lambda found: quote(found[0]), reference.doi),
        "url": reference.url,
    }
    lines = [f"@data{{{key}_{reference.year}", *(f"{name} = {{{text}}}" for name, text in fields.items() if text)]
    return (",\r\n".join(lines) + "\r\n}\r\n").encode()


def _name(author: Agent) -> str:
    """In braces, a name is not split at its commas or at "and"."""
    name = author.name.translate(_TEX)
    is_whole = author.kind is Kind.ORGANIZATION or name.count(",") > 1 or " and " in name.lower()
    return f"{{{name}}}" if is_whole else name
