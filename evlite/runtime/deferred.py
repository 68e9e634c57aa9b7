"""Fields that are worked out when they are first read."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import copy_context
from typing import Any

import numpy as np


class _Waiting:
    """The functions for an object's unread fields. It never changes, so copies of the object share it."""

    def __init__(self, makers: dict[str, Callable[[], Any]]) -> None:
        self.makers = makers
        self.variables = copy_context()  # so that a function can still tell the user that it compiles

    def __deepcopy__(self, memo: Any) -> _Waiting:
        return self


def _quietly(make: Callable[[], Any]) -> Any:
    with np.errstate(all="ignore"):  # as while a program runs
        return make()


class _Deferred:
    """Python asks this only when the instance itself lacks the field."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, item: Any, owner: type | None = None) -> Any:
        if item is None:
            return self
        own, key = vars(item), f"_waiting_{self.name}"
        own[self.name] = own[key].variables.copy().run(_quietly, own[key].makers[self.name])
        del own[key]
        return own[self.name]


def defer(item: Any, **makers: Callable[[], Any]) -> None:
    """Replace fields of a dataclass by functions that give them. Saving the object reads them.

    A function may run long afterwards, so it must hold its own data and never look at the workfile.
    """
    own, cls, waiting = vars(item), type(item), _Waiting(makers)
    for name in makers:
        if type(cls.__dict__.get(name)) is not _Deferred:
            setattr(cls, name, _Deferred(name))
        own.pop(name, None)
        own["_waiting_" + name] = waiting
