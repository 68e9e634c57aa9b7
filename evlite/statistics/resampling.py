"""resample: bootstrap draws of the observations of series."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.declaration import declare
from evlite.objects.group import Group, data_matrix, store_group
from evlite.objects.series import Series, store_series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc


@proc(
    "series group",
    "resample",
    syntax="name.resample[(options)] [new_name ... | pattern]",
    example="y.resample(block=4) draw",
    options={
        "outsmpl=": "the observations to fill; by default the sample",
        "permute": "draw without replacement",
        "weight=": "a series in proportion to the chances",
        "block=": "draw runs of so many observations",
        "withna": "draw also observations that are NA (default)",
        "dropna": "do not",
        "fixna": "do not, and leave them in their places",
        "suffix=": "added to each name, if no names follow (_b)",
        "name=": "a group to hold the new series",
        "nopanel": "draw across cross-sections, and not within each",
    },
)
def resample(context: Context, item: Series | Group, call: Call) -> None:
    """Draw observations from the sample into new series. A group's members are drawn together."""
    sources = item.members if isinstance(item, Group) else [call.name]
    names = _new_names(call, sources)
    data = data_matrix(context, sources) if isinstance(item, Group) else item.values[:, None]
    drawn_from, filled = context.mask(), context.mask(call.option("outsmpl") or None)
    is_plain = call.flag("permute")  # which overrides the other ways to draw
    block = 1 if is_plain else call.integer("block", 1, least=1)
    weights = (
        context.series(call.option("weight"))
        if call.option("weight") and not is_plain
        else np.ones(len(data))
    )
    if not (weights[drawn_from] >= 0).all():
        raise EvliteError("The weights cannot be negative or NA in the sample.")
    gaps = np.asarray(np.isnan(data).any(axis=1)) & (call.flag("dropna", "fixna") and not is_plain)
    fixed = gaps & drawn_from & filled & call.flag("fixna")
    if block > 1 and call.flag("fixna"):
        raise EvliteError("Blocks cannot go with fixna.", "Use dropna.")
    origins = np.arange(len(data))
    for start, stop in [(0, len(data))] if call.flag("nopanel") else context.page.calendar.section_bounds:
        wanted = start + np.flatnonzero((filled & ~fixed)[start:stop])
        if block > 1 and (np.diff(wanted) > 1).any():
            raise EvliteError("Blocks need a sample to fill that has no gaps.")
        if len(wanted):
            pool = start + np.flatnonzero(drawn_from[start:stop])
            origins[wanted] = pool[_draw(call, len(wanted), block, gaps[pool], weights[pool])]
    for name, values in zip(names, data[origins].T, strict=True):
        old = declare(context, name, Series, lambda: Series.missing(len(data)))
        store_series(context, name, np.where(filled, values, old.values))
    if call.option("name"):
        store_group(context, call.option("name"), [name.upper() for name in names])


def _new_names(call: Call, sources: list[str]) -> list[str]:
    names = call.words or ["*" + call.option("suffix", default="_b")]
    if len(names) == 1 and "*" in names[0]:
        names = [names[0].replace("*", source) for source in sources]
    if (
        not sources
        or len(names) != len(sources)
        or not all(name.replace("$", "_").isidentifier() for name in names)
    ):
        raise call.usage_error(f"resample needs a new name for each of its {len(sources)} series.")
    if set(map(str.lower, names)) & set(map(str.lower, sources)):
        raise EvliteError("A series cannot be resampled into itself.", "Give another name.")
    return names


def _draw(call: Call, count: int, block: int, gaps: Mask, weights: Floats) -> NDArray[np.intp]:
    """`count` positions in the pool, in overlapping blocks that hold no gap."""
    random = call.context.random
    if call.flag("permute"):
        if count > len(gaps):
            raise EvliteError(f"{count} observations cannot be drawn from {len(gaps)} without replacement.")
        return random.permutation(len(gaps))[:count]
    so_far = np.append(0, np.cumsum(gaps))
    whole = so_far[block:] == so_far[:-block]
    chances = weights[: len(whole)] * whole
    if not chances.sum() > 0:
        raise EvliteError("The sample has no observation or block to draw.")
    starts = random.choice(len(chances), -(-count // block), p=chances / chances.sum())
    return (starts[:, None] + np.arange(block)).ravel()[:count]
