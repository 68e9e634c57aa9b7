"""Stata files, read through pandas."""

from __future__ import annotations

import io
import re
import warnings

from evlite.errors import EvliteError
from evlite.formats.excel.reader import refusing_damage
from evlite.formats.frames import frame_fields
from evlite.formats.tabular.columns import Field

MODERN_MARK = b"<stata_dta>"


def stata_fields(data: bytes) -> list[Field]:
    """Labelled values stay numbers, and each variable's label becomes its description."""
    import pandas as pd

    with refusing_damage("a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        _check_counts(data)
        with pd.read_stata(io.BytesIO(data), convert_categoricals=False, iterator=True) as reader:
            frame, descriptions = reader.read(), reader.variable_labels()
        fields = frame_fields(frame.reset_index(drop=True))
    for field, name in zip(fields, frame.columns, strict=True):
        if descriptions.get(name):
            field.labels["description"] = descriptions[name]
    return fields


def _check_counts(data: bytes) -> None:
    """pandas makes room for as many variables and observations as the header claims."""
    if match := re.search(
        rb"<byteorder>(.)SF</byteorder><K>(.{2,4})</K><N>(.{4,8})</N>", data[:200], re.DOTALL
    ):
        big, counts = match[1] == b"M", match.groups()[1:]
    else:
        big, counts = data[1:2] == b"\x01", (data[4:6], data[6:10])
    variables, observations = (int.from_bytes(count, "big" if big else "little") for count in counts)
    if variables * max(observations, 1) > len(data):
        raise EvliteError("The Stata file is cut off or damaged: it is smaller than its header says.")
