"""What the readers of all workfile formats share: damage, and the list of objects left behind."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError, plural, shorten
from evlite.formats import limits
from evlite.objects.matrix import Coef, Grid, RowVector, SVector, Sym, Vector
from evlite.objects.page_building import default_objects
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.table import Table
from evlite.workfile.page import LONGEST_NAME, Page, Unloaded, WorkfileObject


class Damaged(EvliteError):
    """The bytes make no sense. The problem is a clause: "a page has no observations"."""


class Unreadable(EvliteError):
    """An object that evlite cannot load, in a file that is otherwise fine. The problem is a clause."""


def require(condition: Any, otherwise: str) -> None:
    if not condition:
        raise Damaged(otherwise)


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise limits.too_deep() from None
    except ValueError:
        raise Damaged("its JSON text is not valid") from None


def entry(record: Any, key: str, wanted: Any, default: Any = None) -> Any:
    """A value of a JSON object, which must have the wanted type. Without a default it must be there."""
    value = record.get(key, default) if isinstance(record, dict) else None
    require(isinstance(value, wanted), f'"{key}" is missing or of the wrong type')
    return value


def check_object(item: WorkfileObject, observations: int) -> None:
    """Refuse an object that commands could not work with."""
    if isinstance(item, Column | Grid):
        is_text = isinstance(item, Alpha | SVector)
        require((item.values.dtype == object) == is_text, "its values are of the wrong type")
        require(_has_right_shape(item, observations), "its values have the wrong shape")
        if not is_text:
            item.values = item.values.astype(np.float64, copy=False)
    elif isinstance(item, Table):
        item.grow(item.rows, item.columns)
        inside = all(1 <= row <= item.rows and 1 <= column <= item.columns for row, column in item.cells)
        require(inside and min(item.rows, item.columns) >= 0, "it has cells beyond its edges")
    require(item.is_sound(), "its parts do not fit together")


def _has_right_shape(item: Column | Grid, observations: int) -> bool:
    shape = item.values.shape
    if isinstance(item, Column):
        return shape == (observations,)
    if len(shape) != 2:
        return False
    if isinstance(item, Vector | SVector):
        return shape[1] == 1
    if isinstance(item, RowVector):
        return shape[0] == 1
    return shape[0] == shape[1] or not isinstance(item, Sym)


class PageLoader:
    """Collects a page's objects. One that cannot be read is named in a message, and the rest still load."""

    def __init__(self, observations: int) -> None:
        self.observations = observations
        self.objects: dict[str, WorkfileObject] = {}
        self.unloaded: dict[str, Unloaded] = {}
        self._remarks: list[str] = []

    def load(self, name: str, kind: str, read: Callable[[], WorkfileObject]) -> None:
        try:
            require(0 < len(name) <= LONGEST_NAME and name.isprintable(), "its name is not valid")
            require(name.lower() not in self.objects, "its name is taken")
            item = read()
            check_object(item, self.observations)
            wanted = {"c": Coef, "resid": Series}.get(name.lower(), WorkfileObject)
            require(isinstance(item, wanted), "its name is reserved")
        except limits.LimitError:
            raise
        except EvliteError as error:
            reason = ("damaged: " if isinstance(error, Damaged) else "") + error.problem.rstrip(".")
            self.unloaded[printable(name).lower()] = Unloaded(printable(kind), reason)
        else:
            self.objects[name.lower()] = item

    def remark(self, text: str) -> None:
        self._remarks.append(text)

    def finish(self, page: Page) -> list[str]:
        """Put the objects on the page, and give the messages for the user."""
        page.objects = default_objects(len(page)) | self.objects
        page.unloaded = self.unloaded
        groups = defaultdict(list)
        for name, item in self.unloaded.items():
            groups[item.kind, item.reason].append(name.upper())
        left = [
            f"{plural(len(names), f'{kind} object')} not loaded ({reason}): {', '.join(names)}."
            for (kind, reason), names in groups.items()
        ]
        return [f"Page {page.name}: {text}" for text in (*dict.fromkeys(self._remarks), *left)]


def printable(text: str) -> str:
    """Text from a file, made fit for a message."""
    return "".join(char if char.isprintable() else "?" for char in shorten(text, LONGEST_NAME))
