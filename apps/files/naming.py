"""The rules for file and folder names, which end up as paths on other people's computers."""

import re
from collections.abc import Iterator
from itertools import count

from apps.core.errors import Invalid, quoted

LONGEST = 255
BARRED = re.compile(r'[\\/:*?"<>|\x00-\x1f\x7f]')
DOUBLE_EXTENSION = re.compile(r"(.+?)((?:\.tar)?\.[^.]{1,20})?", re.IGNORECASE | re.DOTALL)


def clean_label(label: str) -> str:
    label = label.strip()
    _check_part(label, "File name")
    return label


def clean_directory(directory: str) -> str:
    """Forward slashes, and no empty or `.` parts, so that one folder has one spelling."""
    parts = _parts(directory)
    for part in parts:
        _check_part(part, "Folder name")
    if len(cleaned := "/".join(parts)) > LONGEST:
        raise Invalid(f"The folder path {quoted(directory)} is longer than {LONGEST} characters.")
    return cleaned


def mend_label(label: str) -> str:
    """The nearest name that passes, for one that cannot be refused. A long one keeps its extension."""
    label = BARRED.sub("_", label.strip())
    if len(label) > LONGEST:
        label = label[: LONGEST - 21] + label[-21:]
    return label if label.strip(".") else "_"


def mend_directory(directory: str) -> str:
    path = "/".join(map(mend_label, _parts(directory)))
    return path if len(path) <= LONGEST else path[: LONGEST - 1] + "_"


def numbered(label: str) -> Iterator[str]:
    """The names to try, in turn, when one is taken: notes-1.txt, notes-2.txt, and on from notes-7.txt."""
    parts = DOUBLE_EXTENSION.fullmatch(label)
    stem, extension = (parts[1], parts[2] or "") if parts else (label, "")
    counted = re.fullmatch(r"(.+)-([1-9][0-9]{0,2})", stem)
    stem, start = (counted[1], int(counted[2]) + 1) if counted else (stem, 1)
    for number in count(start):
        ending = f"-{number}{extension}"
        yield stem[: LONGEST - len(ending)] + ending


def _parts(directory: str) -> list[str]:
    return [part for part in map(str.strip, re.split(r"[/\\]", directory)) if part not in ("", ".")]


def _check_part(name: str, what: str) -> None:
    if not name.strip("."):
        raise Invalid(f"{what} {quoted(name)} must be more than dots or spaces.")
    if barred := BARRED.search(name):
        raise Invalid(
            f'{what} {quoted(name)} holds {barred[0]!r}. It cannot hold \\ / : * ? " < > | or a control code.'
        )
    if len(name) > LONGEST:
        raise Invalid(f"{what} {quoted(name)} is longer than {LONGEST} characters.")
