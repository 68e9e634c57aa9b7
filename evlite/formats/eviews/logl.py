"""A logl in a workfile: its text, and in a .wf1 the estimates stored before it."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from evlite.formats.eviews import blocks, wf2
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block
from evlite.formats.eviews.common import lines_of
from evlite.formats.eviews.equation import date_line, texts
from evlite.formats.eviews.readers import Source, wf1_reader, wf2_reader
from evlite.models.estimates import Estimates
from evlite.models.logl.logl import Logl, Results


@wf1_reader("logl")
def read_logl(block: Block, source: Source) -> Logl:
    block.budget.spend(block.payload_size)
    lines, options = lines_of(blocks.terminated(block.payload)), texts(block, 26, block.read("h", 24))
    offset = 26 + DESCRIPTOR_SIZE * len(options)
    heading = texts(block, offset + 2, block.read("h", offset))
    offset += 2 + DESCRIPTOR_SIZE * len(heading)
    if not block.read("h", offset):
        return Logl(lines)
    values, covariance = (blocks.matrix(block.child(offset + at)) for at in (54, 72))
    results = Results(
        header=["Method: Maximum Likelihood", date_line(block.read("I", offset + 2)), *filter(None, heading)],
        sample=block.text(6),
        options=",".join(filter(None, options)),
        estimates=Estimates(
            re.findall(r"[\w$]+\(\d+\)", block.text(offset + 24)), values.ravel(), covariance
        ),
        log_likelihood=blocks.with_nan(np.array(block.read("d", offset + 42))).item(),
        observations=block.read("H", offset + 50),
        converged=any(line.startswith("Convergence achieved") for line in heading),
    )
    return Logl(lines, results)


@wf2_reader("logl")
def read_logl_text(record: dict[str, Any], source: Source) -> Logl:
    """Where a .wf2 keeps the estimates is not known."""
    return Logl(wf2.text_alone(record, source, "logl"))
