"""Naming and storing the series that procs make."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.language import tree
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.numerics.arrays import Floats
from evlite.objects.group import store_group
from evlite.objects.series import store_series
from evlite.runtime.call import Call
from evlite.runtime.context import Context

GROUP_OPTION = {"n=": "also make a group of the series, with this name"}


def output_names(words: list[str], originals: list[str], noun: str) -> list[str]:
    """From a list with one name each, or from a pattern whose `*` stands for each original."""
    if len(words) == 1 and "*" in words[0]:
        return [words[0].replace("*", name) for name in originals]
    if len(words) != len(originals):
        raise EvliteError(
            f"The model has {plural(len(originals), noun)}, but {plural(len(words), 'name')} came for them.",
            f"Give a name for each of {', '.join(originals).upper()}, or a pattern such as *_hat.",
        )
    if len({word.lower() for word in words}) < len(words):
        raise EvliteError(f"Each {noun} needs a name of its own.")
    return words


def signal_output_names(words: list[str], compiled: Compiled, *, may_overwrite: bool = False) -> list[str]:
    names = compiled.signal_names
    if len(words) == 1 and "*" in words[0]:
        if words[0] == "*" and not may_overwrite:
            raise EvliteError(
                "A bare * would overwrite the signals themselves.", "Add a prefix or suffix: *_hat"
            )
        if len(set(names)) < len(names) or not all(isinstance(s.left, tree.Name) for s in compiled.signals):
            raise EvliteError(
                "A pattern cannot name signals that are expressions, or that appear twice.",
                f"List a name for each of {', '.join(names)}.",
            )
    return output_names(words, names, "signal")


def store_columns(context: Context, names: list[str], values: Floats, rows: slice) -> None:
    """A series for each column, NA outside `rows`."""
    for name, column in zip(names, values.T, strict=True):
        whole = np.full(len(context.page), np.nan)
        whole[rows] = column
        store_series(context, name, whole)


def group_series(context: Context, name: str, members: list[str]) -> None:
    store_group(context, name, [context.with_true_names(member).upper() for member in members])


def store_output(context: Context, call: Call, names: list[str], values: Floats, rows: slice) -> None:
    store_columns(context, names, values, rows)
    if call.option("n"):
        group_series(context, call.option("n"), names)


def keyword_lists(call: Call, keywords: tuple[str, ...], first: str = "") -> dict[str, list[str]]:
    """Split `@state a b @signal c` by keyword. Words before any keyword go to `first`, if there is one."""
    lists: dict[str, list[str]] = {}
    current = first
    for word in call.words:
        if word.lower() in keywords:
            current = word.lower()
            lists.setdefault(current, [])
        elif not current or (word.startswith("@") and "(" not in word and not first):
            raise call.usage_error(f'{call.entry.name} expects one of {", ".join(keywords)}, not "{word}".')
        else:
            lists.setdefault(current, []).append(word)
    if not lists:
        raise call.usage_error(f"{call.entry.name} needs names.")
    return lists
