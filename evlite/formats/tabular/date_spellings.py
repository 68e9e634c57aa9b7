"""One date as people write it, taken apart."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats

# English, German, French, Spanish, Italian, Portuguese and Dutch. Any unambiguous start of a name will do.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mär mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_PARTS = {"q": 4, "qtr": 4, "quarter": 4, "t": 4, "m": 12, "s": 2, "h": 2}
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_TIME = re.compile(
    r"(?<=\d)(?:t|,? )(?P<hours>\d\d?):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$"
)
_NOISE = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th)\b|[月日]$")
# A fiscal year's prefix, and what marks a period as provisional or sends the reader to a note.
_MARKS = re.compile(r"^(?:fy|cy) ?(?=\d{4})|(?<=\d) ?(?:[pref*†]|\*\*|\([a-z]\)|\[[a-z][a-z0-9 ]*\])$")
_TOKENS = re.compile(r"[0-9]+|[^\W\d_]+")
_SHAPE = re.compile(r"[^\W_]+(?:[-/.,:_'\s]{1,2}[^\W_]+){0,3}\.?")


class Written(NamedTuple):
    """A date taken apart. `form` says what `first` and `second` are:

    "day": month and day. "either": these in an unknown order. "dotted": the same, as in 31.01.1990.
    "part": the index in the year, and the parts that a year has, or 0 if that is not written.
    "week": the ISO week.
    """

    form: str
    year: int  # under 100 if written with two digits
    first: int
    second: int = 0


def take_apart(text: str) -> Written | None:
    if len(text) > 50:
        return None
    text = re.sub("[年月]", "-", _NOISE.sub("", _TIME.sub("", _MARKS.sub("", text.lower()))))
    if not _SHAPE.fullmatch(text):
        return None
    tokens = _TOKENS.findall(text)
    digits, words = [t for t in tokens if t.isdigit()], [t for t in tokens if not t.isdigit()]
    if not digits or len(words) > 1 or not all(token.isascii() for token in digits):
        return None
    return _with_word(digits, words[0], tokens.index(words[0])) if words else _digits_only(digits, text)


def _digits_only(digits: list[str], text: str) -> Written | None:
    lengths, numbers = tuple(map(len, digits)), [int(token) for token in digits]
    match lengths:
        case (4,):
            return Written("part", numbers[0], 1, 1)
        case (6,):
            return Written("part", *divmod(numbers[0], 100), 12)
        case (8,):
            return Written("day", numbers[0] // 10000, *divmod(numbers[0] % 10000, 100))
        case (4, 1 | 2):
            return Written("part", numbers[0], numbers[1], 12 if "-" in text and lengths[1] == 2 else 0)
        case (1 | 2, 4):
            return Written("part", numbers[1], numbers[0])
        case (4, 1 | 2, 1 | 2):
            return Written("day", *numbers)
        case (1 | 2, 1 | 2, 2 | 4) if ":" not in text or lengths[2] == 4:
            return Written("dotted" if "." in text else "either", numbers[2], numbers[0], numbers[1])
    return None


def _with_word(digits: list[str], word: str, place: int) -> Written | None:
    if len(digits) == 1 and len(digits[0]) in (2, 4):
        if word in MONTHS or word == "fy":
            return Written("part", int(digits[0]), MONTHS.get(word, 1), 12 if word in MONTHS else 1)
        is_quarter = word in ROMAN and len(digits[0]) == 4
        return Written("part", int(digits[0]), ROMAN[word], 4) if is_quarter else None
    if len(digits) != 2:
        return None
    year_first = len(digits[0]) == 4 or (
        word in _PARTS and place == 1 and len(digits[0]) == 2 >= len(digits[1])
    )
    year, other = digits if year_first else digits[::-1]
    if len(year) not in (2, 4) or len(other) > 2:
        return None
    if word in MONTHS:
        return Written("day", int(year), MONTHS[word], int(other))
    if word in _PARTS:
        return Written("part", int(year), int(other), _PARTS[word])
    return Written("week", int(year), int(other)) if word == "w" and len(year) == 4 else None


def times_of_day(texts: Sequence[str]) -> Floats:
    """The share of the day that has passed at the time written after each date, or 0."""
    shares = np.zeros(len(texts))
    for row, text in enumerate(texts):
        if ":" in text and (time := _TIME.search(text.lower())):
            hours = (
                int(time["hours"]) % 12 + 12 * (time["half"] == "p") if time["half"] else int(time["hours"])
            )
            seconds = float((time["seconds"] or "0").replace(",", "."))
            shares[row] = (hours + int(time["minutes"]) / 60 + seconds / 3600) / 24
    return shares
