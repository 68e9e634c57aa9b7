"""Writing Stata files, through pandas."""

from __future__ import annotations

import datetime
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from evlite.errors import EvliteError
from evlite.formats.atomic import atomic_write
from evlite.formats.tabular.rows import Value


def write_stata(path: Path, rows: Iterable[list[Value]]) -> None:
    import pandas as pd

    names, *body = rows
    frame = pd.DataFrame(body, columns=names)
    dates = {
        name: "td" for name, value in zip(names, body[0], strict=True) if isinstance(value, datetime.date)
    }
    for name in dates:
        frame[name] = np.array(frame[name].tolist(), dtype="datetime64[s]")
    with atomic_write(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # names that Stata does not allow are adjusted
        try:
            frame.to_stata(file, write_index=False, convert_dates=dates, version=118)
        except ValueError as error:
            raise EvliteError(f"Stata's format cannot hold these data: {error}") from None
