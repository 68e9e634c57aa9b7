"""Reading the objects that @mprior and @vprior name."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.specification.parser import in_line
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix, Sym
from evlite.runtime.context import Context

Priors = tuple[Floats | None, Floats | None]


def ordinary_states(compiled: Compiled) -> range:
    """The states with @state lines of their own, which follow those of blocks."""
    return range(sum(expansion.block.size for expansion in compiled.expansions), len(compiled.states))


def read_priors(context: Context, compiled: Compiled) -> Priors:
    """The values of the objects in the @mprior and @vprior lines."""
    found: list[Floats | None] = []
    for keyword, read in (("@mprior", mean_prior), ("@vprior", variance_prior)):
        name, line = compiled.specification.priors.get(keyword, ("", ""))
        with in_line(line):
            found.append(read(context, name, len(ordinary_states(compiled))) if name else None)
    return found[0], found[1]


def mean_prior(context: Context, name: str, size: int) -> Floats:
    found = context.find(name)
    if not isinstance(found, Matrix) or 1 not in found.values.shape:
        problem = f"Initial state mean prior '{name.upper()}' is not defined or is not a vector."
        raise EvliteError(problem, f"Declare it before estimating: vector({size}) {name}")
    _check_size(name, found.values.size, size)
    return found.values.flatten()


def variance_prior(context: Context, name: str, size: int) -> Floats:
    found = context.find(name)
    if not isinstance(found, Sym):
        convert = f"Convert it, and name the sym instead: sym {name}_sym = @implode({name})"
        raise EvliteError(
            f"Initial state variance prior '{name.upper()}' is not defined or is not a Sym object.",
            convert if isinstance(found, Matrix) else f"Declare it before estimating: sym({size}) {name}",
        )
    _check_size(name, len(found.values), size)
    known = ~np.isnan(found.values).any(axis=0)
    values = found.values[np.ix_(known, known)]
    if len(values) and np.linalg.eigvalsh(values)[0] < -1e-8 * np.abs(values).max():
        context.warn(f"The prior {name.upper()} is no covariance matrix: it is not positive semidefinite.")
    return found.values.copy()


def _check_size(name: str, found: int, size: int) -> None:
    if found != size:
        problem = f"The prior {name.upper()} has size {found}, but the model has {plural(size, 'state')}."
        raise EvliteError(problem, "It needs one entry for each @state line, in their order.")
