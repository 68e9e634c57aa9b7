"""Fields that are worked out when they are first read."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import Context, copy_context
from functools import partial
from typing import Any

import numpy as np


class _Makers(dict[str, Callable[[], Any]]):
    def __deepcopy__(self, memo: Any) -> _Makers:
        return _Makers(self)  # a copy of the object stays unread too


class _Deferred:
    """Python asks this only when the instance itself lacks the field."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, item: Any, owner: type | None = None) -> Any:
        if item is None:
            return self
        own = vars(item)
        with np.errstate(all="ignore"):  # as while a program runs
            own[self.name] = own["_makers"][self.name]()
        del own["_makers"][self.name]
        return own[self.name]


def _run_in(variables: Context, make: Callable[[], Any]) -> Any:
    return variables.copy().run(make)


def defer(item: Any, **makers: Callable[[], Any]) -> None:
    """Replace fields of a dataclass by functions that give them. Saving the object reads them.

    A function may run long afterwards, so it must hold its own data and never look at the workfile.
    """
    own, cls = vars(item), type(item)
    for name, make in makers.items():
        makers[name] = partial(
            _run_in, copy_context(), make
        )  # so that it can still tell the user that it compiles
        if not isinstance(vars(cls).get(name), _Deferred):
            setattr(cls, name, _Deferred(name))
        own.pop(name, None)
    own["_makers"] = _Makers(own.get("_makers", {}), **makers)
