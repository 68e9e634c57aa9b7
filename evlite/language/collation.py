"""The order of strings, which in EViews is that of Windows in English: _ < 1 < a < A < b."""

from __future__ import annotations

import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.arrays import Floats

_WEAK = "-'"  # these only break ties, which keeps "coop" next to "co-op"


@lru_cache(maxsize=4096)
def sort_key(text: str) -> tuple[Any, ...]:
    """Letters decide first, then accents, then letter case."""
    strong = unicodedata.normalize("NFD", "".join(char for char in text if char not in _WEAK))
    letters = [(char.isalnum(), char) for char in strong.lower() if not unicodedata.combining(char)]
    return letters, strong.lower(), strong.swapcase(), len(text), text


def coded(*texts: Any, blank: float = np.nan) -> tuple[list[str], list[Floats]]:
    """The distinct strings in order, and each array as positions among them, with `blank` for "".

    With these, code written for numbers serves strings too.
    """
    arrays = [np.asarray(each, dtype=object) for each in texts]
    levels = sorted({text for array in arrays for text in array.flat} - {""}, key=sort_key)
    positions = {"": blank} | {text: float(index) for index, text in enumerate(levels)}
    return levels, [np.array([positions[text] for text in a.flat]).reshape(a.shape) for a in arrays]


def decoded(levels: list[str], positions: Any) -> NDArray[Any]:
    """The strings at positions that `coded` gave, with "" for NA."""
    rows = np.nan_to_num(positions, nan=-1).astype(int)
    return np.asarray(np.array([*levels, ""], dtype=object)[rows], dtype=object)
