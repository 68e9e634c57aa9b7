"""Program text to logical lines: comments dropped, continuations joined, includes spliced in."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from evlite.errors import EvliteError
from evlite.language.encoding import decode
from evlite.language.paths import find_file
from evlite.language.words import unquote

LARGEST_PROGRAM = 64 * 2**20  # bytes in one file
DEEPEST_INCLUDE = 50
MOST_LINES = 2_000_000  # after includes are spliced in

# Word processors turn ' into a curly quote, and EViews still takes it as a comment.
_CODE = re.compile("""(?:[^"'\u2018\u2019]+|"[^"]*"?)*""")
_CONTINUED = re.compile(r"(?:^|(?<=[^\w$}]))_$")
# A statement goes on past a blank line only if it plainly cannot end or begin there.
_OPEN_ENDS, _OPEN_STARTS = tuple("+-*/^=(,"), tuple("+-*/^),[")
_OPENS_BLOCK = re.compile(r"\s*(for|while|subroutine|else)\b", re.IGNORECASE)
_INCLUDE = re.compile(r'include(?:\([\w\s,]*\))?(?:\s+(?![=\s])|(?="))(.+)', re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    """One statement and where it began. `fault` is raised if the line is ever reached."""

    text: str
    file: str
    number: int
    included_from: Line | None = None
    fault: EvliteError | None = None

    @property
    def place(self) -> str:
        return f"{self.file}:{self.number}"

    def locate(self, error: EvliteError, text: str | None = None) -> EvliteError:
        """Give the error this line's place, unless it has one already."""
        if error.line is None:
            error.file, error.line, error.text = self.file, self.number, text or self.text
            outer = self.included_from
            while outer is not None:
                error.trace.append(f"included from {outer.place}")
                outer = outer.included_from
        return error


def strip_comment(text: str) -> str:
    match = _CODE.match(text)
    return match.group().strip() if match else ""


def logical_lines(text: str, file: str) -> Iterator[Line]:
    pending, first = "", 0
    after_gap = False  # a blank or comment line followed the continuation mark
    foreign = False  # between xon and xoff the text is R or MATLAB
    raw_lines = re.split(r"\r\n|\r|\n", text.lstrip("\ufeff").replace("\u00a0", " "))
    for number, (code, following) in enumerate(pairwise([*map(strip_comment, raw_lines), ""]), start=1):
        if foreign and code.lower() != "xoff":
            continue
        foreign = code.lower() == "xon"
        if not code:
            after_gap = bool(first)
            continue
        if after_gap and not (pending.rstrip().endswith(_OPEN_ENDS) or code.startswith(_OPEN_STARTS)):
            yield from [Line(pending.strip(), file, first)] if pending.strip() else []
            pending, first = "", 0
        first, after_gap = first or number, False
        if _CONTINUED.search(code):
            pending += code[:-1]
            continue
        if code.endswith("_") and following and _goes_on(raw_lines[first - 1], raw_lines[number]):
            pending += code[:-1] + " " * (not following.startswith(_OPEN_STARTS))
            continue
        yield Line((pending + code).strip(), file, first)
        pending, first = "", 0
    if pending.strip():
        yield Line(pending.strip(), file, first)


def _goes_on(first: str, following: str) -> bool:
    """In `a*b_` the mark may end a name. It continues if the next line is indented or cannot stand alone."""
    indents = [len(line.expandtabs(4)) - len(line.expandtabs(4).lstrip()) for line in (first, following)]
    is_indented = indents[1] > indents[0] and not _OPENS_BLOCK.match(first)
    return is_indented or following.lstrip().startswith(_OPEN_STARTS)


def read_program(path: Path) -> str:
    try:
        if path.stat().st_size > LARGEST_PROGRAM:
            raise EvliteError(f"{path.name} is over {LARGEST_PROGRAM // 2**20} MB, too large for a program.")
        text = decode(path.read_bytes())
    except OSError as error:
        raise EvliteError(f"Cannot read {path}: {error.strerror}.") from None
    if "\0" in text:
        raise EvliteError(f"{path.name} is not a text file.", "Open a workfile with wfopen or --workfile.")
    return text


def program_lines(text: str, file: str, folders: Sequence[Path]) -> list[Line]:
    """The logical lines with every `include` replaced by its file, sought in `folders`."""
    lines: list[Line] = []
    _splice(text, file, list(folders), None, (), lines)
    return lines


def _splice(
    text: str,
    file: str,
    folders: list[Path],
    parent: Line | None,
    open_files: tuple[Path, ...],
    out: list[Line],
) -> None:
    for line in logical_lines(text, file):
        line = replace(line, included_from=parent) if parent else line
        include = _INCLUDE.fullmatch(line.text)
        if len(out) > MOST_LINES:
            raise line.locate(EvliteError(f"With its includes the program has over {MOST_LINES:,} lines."))
        if include is None:
            out.append(line)
            continue
        try:
            path = _included_path(unquote(include.group(1)), folders, open_files)
            included = read_program(path)
        except EvliteError as error:
            out.append(replace(line, fault=error))
        else:
            _splice(included, str(path), [*folders, path.parent], line, (*open_files, path), out)


def _included_path(name: str, folders: list[Path], open_files: tuple[Path, ...]) -> Path:
    if re.search(r"^%|\{[%!]", name):
        raise EvliteError(
            "include is read before the program runs, so its path cannot use variables.",
            "Write the path out, or run the file with exec.",
        )
    if len(open_files) >= DEEPEST_INCLUDE:
        raise EvliteError(f"Includes are nested more than {DEEPEST_INCLUDE} deep.")
    path = find_file(name, folders, (".prg",))
    if path in open_files:
        raise EvliteError(f"{path.name} includes itself.", "Remove one include from the circle.")
    return path
