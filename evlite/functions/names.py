"""The names of the objects in the workfile."""

from __future__ import annotations

import itertools
import re

from evlite.errors import EvliteError, did_you_mean
from evlite.functions.arguments import register
from evlite.language.words import quote_if_needed, split_words, unquote, wildcard
from evlite.objects.group import checked_list
from evlite.objects.matrix import MATRIX_KINDS
from evlite.runtime import registry
from evlite.runtime.context import Context
from evlite.runtime.registry import function
from evlite.workfile.page import LONGEST_NAME, OBJECT_TYPES, WorkfileObject, check_name

# Types that a program may look for, whether or not evlite can make them.
_OTHER_TYPES = (
    "database digraph factor formula geomap link logl model pool program system userobj valmap var workfile"
)
_FAMILIES = {
    "mat/vec/sym": MATRIX_KINDS,
    "matveclist": MATRIX_KINDS,
    "coeflist": "coef",
    "group+data": "group",
}


@function("@isobject", example='@isobject("gdp")')
def is_object(context: Context, name: str) -> float:
    """1 if an object of this name exists, and otherwise 0."""
    try:
        name = name.strip().lower()
        if context.find(name) is not None:
            return True
        page, bare = context.split_name(name)
        return bare in page.unloaded and (context.scope is None or context.scope.own_objects is None)
    except EvliteError:  # the name's page or workfile does not exist
        return False


def _fits(text: str, pattern: str, is_literal: float = 0) -> bool:
    return text.lower() == pattern.lower() if is_literal else bool(wildcard(pattern).fullmatch(text))


@function("@wlookup", example='@wlookup("gdp*", "series")')
def lookup(context: Context, patterns: str, types: str = "", attributes: str = "", literal: float = 0) -> str:
    """The names that fit any of some patterns with * and ?, perhaps only those of some object types.

    `attributes` such as "source=O* units=" keep the objects that have any of them. With `literal`,
    a * there is no wildcard. No wildcard finds RESID.
    """
    kinds = " ".join(_FAMILIES.get(kind, kind) for kind in types.lower().split()).split()
    for kind in kinds:
        # The registry is asked last, since it imports every module to answer.
        if kind not in (*OBJECT_TYPES, *_OTHER_TYPES.split(), "*") and kind not in registry.object_types():
            raise EvliteError(
                f'"{kind}" is not a type of object.', did_you_mean(kind, registry.object_types())
            )
    wanted = [word.replace('"', "").partition("=") for word in split_words(attributes)]

    def is_kept(item: WorkfileObject) -> bool:
        has_label = any(
            _fits(key, name, literal) and (not value or _fits(text, value, literal))
            for name, _, value in wanted
            for key, text in item.labels.items()
        )
        return (not kinds or "*" in kinds or item.kind in kinds) and (has_label or not wanted)

    found = ((name, pattern) for pattern in patterns.lower().split() for name in context.matching(pattern))
    names = dict.fromkeys(name for name, pattern in found if name != "resid" or pattern == name)
    return " ".join(name.upper() for name in names if is_kept(context.get(name)))


def _declare_attributes(stem: str, part: int, what: str) -> None:
    def on_pages(
        context: Context, patterns: str, objects: str = "*", pages: str = "", literal: float = 0
    ) -> str:
        chosen = [page for page in context.workfile.pages if any(_fits(page.name, p) for p in pages.split())]
        texts = (
            label[part]
            for page in (chosen if pages.strip() else [context.page])
            for name, item in sorted(page.objects.items())
            if any(_fits(name, pattern) for pattern in objects.split())
            for label in item.labels.items()
        )
        fitting = (
            text for text in texts if any(_fits(text, unquote(p), literal) for p in split_words(patterns))
        )
        return " ".join(map(quote_if_needed, dict.fromkeys(fitting)))

    def on_page(context: Context, patterns: str, objects: str = "*", literal: float = 0) -> str:
        return on_pages(context, patterns, objects, "", literal)

    text = f"The {what} of attributes that fit some patterns, among some objects of {{}}."
    register(f"@attr{stem}", on_page, text.format("the page"), '"s*"')
    register(f"@wfattr{stem}", on_pages, text.format("some pages"), '"s*", "*", "annual"')


_declare_attributes("names", 0, "names")
_declare_attributes("vals", 1, "values")


@function("@getnextname", example='@getnextname("result")')
def next_name(context: Context, stem: str) -> str:
    """The first of STEM01, STEM02, ... that names no object."""
    names = (f"{stem.upper()}{number:02}" for number in itertools.count(1))
    return next(name for name in names if context.find(name) is None)


@function("@isvalidname", example='@isvalidname("gdp_uk")')
def is_valid_name(name: str) -> float:
    """1 if a new object may have this name, and otherwise 0."""
    try:
        check_name(name)
    except EvliteError:
        return False
    return True


@function("@makevalidname", example='@makevalidname("real gdp (%)")')
def valid_name(text: str) -> str:
    """A name in upper case, with an underscore for each character that a name cannot hold."""
    name = re.sub(r"\W|^(?=\d)|^$", "_", text.strip().upper())[:LONGEST_NAME]
    return name if is_valid_name(name) else f"{name}01"


@function("@isvalidgroup", example='@isvalidgroup("x log(y)")')
def is_valid_group(context: Context, members: str) -> float:
    """1 if a list holds only series and series expressions, and otherwise 0."""
    try:
        return bool(checked_list(context, members))
    except EvliteError:
        return False
