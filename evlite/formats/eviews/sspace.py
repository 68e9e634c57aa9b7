"""A state space model in a workfile: its text, and in a .wf1 the estimates stored before it."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.formats.damage import Damaged, require
from evlite.formats.eviews import blocks, wf2
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block, terminated, with_nan
from evlite.formats.eviews.common import lines_of
from evlite.formats.eviews.readers import Source, wf1_reader, wf2_reader
from evlite.language.words import split_terms
from evlite.models.estimates import Estimates
from evlite.models.sspace.from_eviews import restored_sspace
from evlite.models.sspace.sspace import StateSpace
from evlite.numerics.arrays import Floats

_HEADINGS = 90  # where the descriptors of the output's heading lines and of the options begin


@wf1_reader("sspace")
def read_sspace(block: Block, source: Source) -> StateSpace:
    block.budget.spend(block.payload_size)
    lines = lines_of(terminated(block.payload))
    try:
        return _estimated(block, lines)
    except Damaged:  # as a model that was never estimated looks. Its text is all that ml needs.
        return StateSpace(lines)


@wf2_reader("sspace")
def read_sspace_text(record: dict[str, Any], source: Source) -> StateSpace:
    """Models and systems keep their text in `data`. Where an sspace keeps its estimates is not known."""
    return StateSpace(wf2.text_alone(record, source, "sspace"))


def _estimated(block: Block, lines: list[str]) -> StateSpace:
    states, (headings, options) = block.text(24).split(), block.unpack("HH", 86)
    results = _HEADINGS + DESCRIPTOR_SIZE * (headings + options)
    names = block.text(results + 116).split()
    require(states and len(names) == block.read("h", results + 134), "it has no estimates")
    return restored_sspace(
        lines,
        sample=block.text(42),
        valid_observations=block.read("i", 64),
        header=[block.text(offset) for offset in range(_HEADINGS, results, DESCRIPTOR_SIZE)],
        states=states,
        signals=split_terms(block.text(6)),
        estimates=Estimates(names, *_moments(block, results + 136, len(names))),
        log_likelihood=with_nan(np.array([block.read("d", results)])).item(),
        initial=_moments(block, results + 44, len(states)),
        final=_moments(block, results + 80, len(states)),
    )


def _moments(block: Block, offset: int, size: int) -> tuple[Floats, Floats]:
    """A (size,) vector and its (size, size) covariance, from two descriptors in a row."""
    if size == 0:
        return np.empty(0), np.empty((0, 0))
    mean, covariance = (blocks.matrix(block.child(at)) for at in (offset, offset + DESCRIPTOR_SIZE))
    require((mean.shape, covariance.shape) == ((size, 1), (size, size)), "its estimates have the wrong size")
    return mean.ravel(), covariance
