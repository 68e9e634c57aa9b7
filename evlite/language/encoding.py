"""Bytes to text, for every text file that evlite reads."""

from __future__ import annotations

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from evlite.errors import EvliteError

SETTING = "EVLITE_ENCODING"  # in the environment, so that a sweep's workers have it too

_DECLARED = re.compile(rb"\A(?:.*\n)?\s*'.*?coding[:=][ \t]*([-\w.]+)")  # a comment in the first two lines
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str = "", *, otherwise: str = "") -> str:
    """Text with `\\n` line ends.

    What is neither marked, UTF-16 nor UTF-8 is in the code page `otherwise`, or the stated or usual one.
    """
    try:
        text = data.decode(checked(encoding) if encoding else _marked_encoding(data) or "utf-8")
    except UnicodeError:
        text = _salvaged(data, encoding, otherwise)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined or saved twice carry extra marks, and DOS editors end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def is_guessed(data: bytes) -> bool:
    """Whether `decode` has to assume a code page."""
    try:
        data.decode(_marked_encoding(data) or "utf-8")
    except UnicodeError:
        return _marked_encoding(data) is None
    return False


def checked(encoding: str) -> str:
    try:
        b"a".decode(encoding, errors="ignore")
    except (LookupError, ValueError):
        raise EvliteError(f'"{encoding}" is not an encoding.', "Examples: utf-8, cp1251, gbk.") from None
    return encoding


def may_be_garbled(data: bytes) -> bool:
    """Western text has its accents one at a time. Whole words of high bytes mean another alphabet."""
    is_western = not _stated_code_page(data) and _usual_code_page() == "cp1252"
    return is_western and re.search(rb"[\x80-\xff]{3}", data) is not None and is_guessed(data)


def program_doubt(path: Path) -> str:
    """A warning if a program is probably in a code page that nobody has named, or ""."""
    with suppress(OSError):
        if may_be_garbled(path.read_bytes()):
            return (
                f"{path.name} was read as Windows-1252. If its text looks wrong, begin it with the comment "
                "' encoding: cp1251 (or gbk, or the like), or run it with --encoding."
            )
    return ""


def _stated_code_page(data: bytes) -> str:
    if declared := _DECLARED.match(data[:500]):
        with suppress(EvliteError):  # an ordinary comment, such as "recoding: men are 1"
            return checked(declared[1].decode())
    return os.environ.get(SETTING, "")


def _usual_code_page() -> str:
    """EViews writes in that of the Windows that it runs on."""
    import locale

    own = locale.getencoding() if os.name == "nt" else ""
    return own if own.startswith("cp") and own != "cp65001" else "cp1252"


def _salvaged(data: bytes, encoding: str, code_page: str) -> str:
    if encoding:
        raise EvliteError(
            f"The file is not in the encoding {encoding}.", "Correct encoding=, or leave it out."
        )
    marked = _marked_encoding(data)
    if marked not in (None, "utf-8-sig"):
        return data.decode(marked or "", errors="replace")
    if stated := code_page or _stated_code_page(data):
        return data.decode(checked(stated), errors="replace")
    # Line by line, since a UTF-8 file that was edited on Windows can hold both.
    return "".join(map(_line_text, data.splitlines(keepends=True)))


def _line_text(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeError:
        text = line.decode(errors="replace")
    strays, high = text.count("\ufffd"), sum(not char.isascii() for char in text)
    if high > 3 * strays:  # UTF-8 but for a stray byte
        return text
    return line.removeprefix(codecs.BOM_UTF8).decode(_usual_code_page(), errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero in every other byte.
    head = data[:2000]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return None
