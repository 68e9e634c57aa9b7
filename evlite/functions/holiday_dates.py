"""The day on which a named holiday falls in a year."""

from __future__ import annotations

import math
import re
from calendar import monthrange

from evlite.errors import EvliteError, did_you_mean, shorten
from evlite.workfile.written_dates import MONTH_NAMES, WEEKDAY_NAMES, day_number, name_number

# A rule is a day ("dec25"), the n-th weekday of a month ("may-1mon"), the first such weekday from a day
# ("may18>mon"), the days after Easter, or "lunar".
_RULES = {
    "epiphany": "jan6", "easterfriday goodfriday": "-2", "easter": "0", "eastermonday": "1",
    "ascension": "39", "pentecost": "49", "whitmonday": "50", "assumption": "aug15", "allsaints": "nov1",
    "immaculate": "dec8", "christmas": "dec25", "saintstephen boxing.ca boxing.uk": "dec26",
    "nyd newyear newyears": "jan1", "cny lny lunarnewyear": "lunar", "women womens": "mar8",
    "men mens": "nov19", "victoria.ca": "may18>mon", "discovery.ca": "jun21>mon", "canada": "jul1",
    "civic.ca": "aug1mon", "labour.ca labor.us": "sep1mon",
    "thanksgiving.ca thanks.ca columbus.us": "oct2mon", "remembrance.ca armistice.fr veterans.us": "nov11",
    "labour.fr labour.de labour.it springlabour.ru": "may1", "victory.fr": "may8", "bastille.fr": "jul14",
    "unity.de": "oct3", "liberation.it": "apr25", "republic.it": "jun2", "christmas.ru": "jan7",
    "defender.ru": "feb23", "victory.ru": "may9", "russia": "jun12", "unity.ru": "nov4",
    "mayday.uk": "may1mon", "springbank.uk memorial.us": "may-1mon", "summerbank.uk": "aug-1mon",
    "mlk.us": "jan3mon", "presidents.us": "feb3mon", "independence.us": "jul4",
    "thanksgiving thanks": "nov4thu",
}  # fmt: skip
RULES = {name: rule for names, rule in _RULES.items() for name in names.split()}
BANK_HOLIDAYS = {
    "ca": "nyd goodfriday victoria discovery canada civic labour thanksgiving remembrance christmas boxing",
    "fr": "nyd eastermonday labour victory ascension whitmonday bastille assumption allsaints armistice "
    "christmas",
    "de": "nyd goodfriday eastermonday labour ascension whitmonday unity christmas saintstephen",
    "it": "nyd epiphany easter eastermonday liberation labour republic assumption allsaints immaculate "
    "christmas saintstephen",
    "ru": "nyd christmas defender womens springlabour victory russia unity",
    "uk": "nyd goodfriday eastermonday mayday springbank summerbank christmas boxing",
    "us": "nyd mlk presidents memorial independence labor columbus veterans thanksgiving christmas",
}
_IN_MONTH = re.compile(r"([a-z]+)(-?\d\d?)(>?)([a-z]*)")
_JULIAN_DAY_ZERO = 1721425.5  # the Julian day at the start of day number 0


def holiday_day(name: str, modifier: str, year: int) -> int | None:
    """None if this year has no such day. The modifiers ~ and ! move a day off a weekend."""
    bare, _, country = name.partition(".")
    day = _nominal_day(RULES.get(name) or RULES.get(bare, name), year)
    country = {"canada": "ca", "russia": "ru"}.get(bare, country)
    if day is None or not modifier or (modifier == "!" and country in ("fr", "de", "it")):
        return day
    if modifier == "~" or country in ("", "us"):
        return day + {5: -1, 6: 1}.get(day % 7, 0)
    if bare == "boxing":  # Christmas may have taken its place
        day = max(day, (holiday_day(f"christmas.{country}", modifier, year) or 0) + 1)
    return day + {5: 2, 6: 1}.get(day % 7, 0)


def _nominal_day(rule: str, year: int) -> int | None:
    if rule == "lunar":
        return lunar_new_year(year)
    if rule in RULES.values() and rule[-1].isdigit() and not rule[0].isalpha():
        return easter(year) + int(rule)
    match = _IN_MONTH.fullmatch(rule)
    month = name_number(match[1], MONTH_NAMES) if match else 0
    weekday = name_number(match[4], WEEKDAY_NAMES) if match else 0
    if match is None or not month or (match[4] and not weekday):
        hint = did_you_mean(rule, RULES) or 'Write a name, or a date such as "Dec25" or "Nov4Thu".'
        raise EvliteError(f'"{shorten(rule)}" is not a holiday.', hint)
    first, number = day_number(year, month, 1), int(match[2])
    days = range(first, first + monthrange(year, month)[1])
    if match[3]:
        days, number = days[number - 1 :], 1
    fitting = [day for day in days if not weekday or day % 7 + 1 == weekday]
    return fitting[number - (number > 0)] if 1 <= abs(number) <= len(fitting) else None


def easter(year: int) -> int:
    """Western Easter Sunday, by Oudin's (1940) rule."""
    golden, century = year % 19, year // 100
    epact = (century - century // 4 - (8 * century + 13) // 25 + 19 * golden + 15) % 30
    epact -= epact == 29 or (epact == 28 and golden > 10)
    full_moon = day_number(year, 3, 21) + epact
    return full_moon + 7 - (full_moon + 1) % 7


def lunar_new_year(year: int) -> int:
    """The second new moon after the winter solstice in China, or the third if that is before 21 January."""
    solstice = _day_in_china(2451900.05952 + 365.24274049 * (year - 2001))
    first = math.floor((year - 2000) * 12.3685) - 3
    moons = [day for count in range(first, first + 8) if (day := _day_in_china(_new_moon(count))) > solstice]
    return moons[1] if moons[1] >= day_number(year, 1, 21) else moons[2]


def _day_in_china(julian_day: float) -> int:
    return math.floor(julian_day - _JULIAN_DAY_ZERO + 8 / 24 - 1 / 1440)  # a minute for terrestrial time


def _new_moon(count: int) -> float:
    """The Julian day of a new moon, counted from January 2000 (Meeus 1998, Astronomical Algorithms, 49)."""
    sun = math.radians(2.5534 + 29.1053567 * count)
    moon = math.radians(201.5643 + 385.81693528 * count)
    node = math.radians(2 * (160.7108 + 390.67050284 * count))
    terms = (
        (-0.4072, moon), (0.17241, sun), (0.01608, 2 * moon), (0.01039, node), (0.00739, moon - sun),
        (-0.00514, moon + sun), (0.00208, 2 * sun), (-0.00111, moon - node), (-0.00057, moon + node),
        (0.00056, 2 * moon + sun), (-0.00042, 3 * moon), (0.00042, sun + node), (0.00038, sun - node),
    )  # fmt: skip
    return 2451550.09766 + 29.530588861 * count + sum(size * math.sin(angle) for size, angle in terms)
