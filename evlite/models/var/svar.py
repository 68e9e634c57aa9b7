"""svar: reading the restrictions, in the syntax of EViews 10 or the one before, and estimating."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.words import split_equation
from evlite.models.coefficients import current_values, with_plain_indices
from evlite.models.estimates import Estimates
from evlite.models.var.estimation import ITERATION_OPTIONS, limits, status_line
from evlite.models.var.restrictions import Unknowns, statements
from evlite.models.var.svar_output import identification, pattern_rows, structure_table
from evlite.models.var.var import CONVERGED, NOT_A_PEAK, OUT_OF_ITERATIONS, Fit, Structure, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Iterated
from evlite.numerics.var.constraints import Affine
from evlite.numerics.var.structural import EXACT, Factorisation
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.statistics.headings import PRINT_OPTION

_OLD_LONG_RUN = re.compile(r"@lr(\d+)\s*\(\s*@u(\d+)\s*\)", re.IGNORECASE)
_OLD_SHORT_RUN = re.compile(r"@e\d+\b", re.IGNORECASE)
_PRESETS = {1: "@unitlower(a), @diag(b)", 2: "@lower(s)", 3: "@lower(f)"}


@dataclass
class Model:
    allowed: Affine  # A then B, each by columns
    further: Floats  # (c, 4 k k + 1): restrictions on A, B, S and F that the parameters do not embody
    patterns: list[list[str]]  # how the output shows it
    is_long_run: bool = False
    is_old: bool = False
    names: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.names = self.names or [f"C({index + 1})" for index in range(self.allowed.basis.shape[1])]


@proc(
    "var",
    "svar",
    syntax="name.svar(options)",
    example="v.svar(a=pa, b=pb)",
    options={
        **{f"{name}=": f"a pattern for {name.upper()}, with NA for what is free" for name in "absf"},
        "preset=": "1 for a recursive A and B, 2 for a triangular S, 3 for a triangular F",
        "rtype=": "before EViews 10: text, patsr (with namea= and nameb=) or patlr (with namelr=)",
        "namea=": "the same as a=",
        "nameb=": "the same as b=",
        "namelr=": "the same as f=",
        "f0=": "the first start: a number (0.1), s for the values in C, u for uniform or n for normal draws",
        "starts=": "the most starts to try (100). It stops at an exact solution, or a peak found four times",
        **ITERATION_OPTIONS,
        "maxiter=": "the same as m=",
        "conv=": "the same as c=",
        "trace=": "no effect",
        "t=": "no effect",
        "fsign": "do not make the diagonals of S and B positive",
        "nostop": "if estimation fails, warn and go on; @svarcvgtype is then 4",
        **PRINT_OPTION,
    },
)
def svar(context: Context, var: Var, call: Call) -> Table | None:
    """Estimate A e = B u, where e are the residuals and u independent shocks of variance 1.

    Restrictions are patterns, or text from append(svar), on A, B, the impact S and the long-run effect F.
    """
    call.expect_no_arguments()
    fit = var.estimated
    if fit.relations:
        raise EvliteError("svar is for a VAR in levels, not a VEC.", "Estimate the var with ls.")
    model = _model(context, call, var)
    try:
        fit.structure = _estimate(context, call, fit, model)
    except EvliteError as error:
        if not call.flag("nostop"):
            raise
        context.warn(error.problem)
        fit.structure = None
        return None
    return structure_table(fit) if call.wants_output or call.flag("p") else None


def _model(context: Context, call: Call, var: Var) -> Model:
    fit, form = var.estimated, call.choice("rtype", ["text", "patsr", "patlr"])
    size, lines = len(fit.summaries), var.appended.get("svar", []) if form == "text" else []
    if preset := call.integer("preset", 0):
        if preset not in _PRESETS:
            raise EvliteError(
                f"preset={preset} is not supported.", "Give the restrictions with append(svar)."
            )
        lines = [*lines, _PRESETS[preset]]
    if any(map(_OLD_SHORT_RUN.search, lines)):
        return _old_short_run(context, lines, fit.specification.endogenous)
    places = np.arange(4 * size**2).reshape(4, size, size).mT
    unknowns = Unknowns(context, places.size, dict(zip(("@a", "@b", "@s", "@f"), places, strict=True)))
    rows = unknowns.read(_OLD_LONG_RUN.sub(r"@f(\1,\2)", line) for line in lines)
    for each, options in zip(places, (["a", "namea"], ["b", "nameb"], ["s"], ["f", "namelr"]), strict=True):
        if name := call.option(*options):
            rows = np.vstack([rows, unknowns.named_pattern(each, name)])
    if not len(rows):
        raise EvliteError("There are no identifying restrictions.", "Give patterns, or use append(svar).")
    touches = np.count_nonzero(rows[:, :-1].reshape(len(rows), 4, -1), axis=2)  # of A, B, S and F
    is_long_run, old = bool(touches[:, 3].any()), ""
    if is_long_run and not np.isfinite(fit.multiplier).all():
        raise EvliteError("The VAR has a unit root, so it has no long-run responses to restrict.")
    if (form != "text" or any(map(_OLD_LONG_RUN.search, lines))) and not (
        is_long_run and touches[:, :3].any()
    ):
        old = (
            f"{'long' if is_long_run else 'short'}-run {'text form' if form == 'text' else 'pattern matrix'}"
        )
    return _parametrised(rows, touches, fit.multiplier, is_long_run, old)


def _parametrised(rows: Floats, touches: Floats, multiplier: Floats, is_long_run: bool, old: str) -> Model:
    """In terms of A and B if they are restricted, or else of S, or else of F."""
    *parts, constant = np.hsplit(rows, multiplier.size * np.arange(1, 5))
    eye, further = np.eye(len(multiplier)), rows[:0]
    if touches[:, :2].any():
        nonlinear = touches[:, 2:].any(axis=1)
        shown = allowed = Affine.solving(np.hstack([*parts[:2], constant])[~nonlinear])
        letters, further = "AB", rows[nonlinear]
    else:
        letters = "S" if touches[:, 2].any() else "F"
        through = parts[3] @ np.kron(eye, multiplier) if is_long_run else 0
        shown = Affine.solving(np.hstack([parts[2] + through if letters == "S" else parts[3], constant]))
        to_b = np.kron(eye, eye if letters == "S" else np.linalg.inv(multiplier))
        allowed = Affine(
            np.append(eye, to_b @ shown.offset), np.vstack([0 * shown.basis, to_b @ shown.basis])
        )
    return Model(allowed, further, pattern_rows(letters, shown, further, old), is_long_run, bool(old))


def _old_short_run(context: Context, lines: list[str], series: list[str]) -> Model:
    """Lines such as @e2 = c(1)*@e1 + c(2)*@u2, one for each series."""
    size, lines = len(series), list(statements(lines))
    differences = {}
    for line in lines:
        left, right = split_equation(line) or (line, "0")
        own = _OLD_SHORT_RUN.search(left)
        differences[int(own.group()[2:]) if own else 0] = parse_expression(f"({left}) - ({right})")
    if len(lines) != size or sorted(differences) != list(range(1, size + 1)):
        raise EvliteError(f"Write one line for each of @e1 to @e{size}, as in @e2 = c(1)*@e1 + c(2)*@u2.")
    plain = [with_plain_indices(context, differences[index + 1]) for index in range(size)]
    used = sorted({int(name[2:-1]) - 1 for _, names in plain for name in names if name.startswith("C(")})
    unknowns = Unknowns(context, (count := max(used, default=0) + 1), {"c": np.arange(count)[:, None]})
    elements = np.stack([_weights_on_errors(unknowns, node, size) for node, _ in plain], axis=1)
    texts = ["Model: Ae = Bu where E[uu']=I", "Restriction Type: short-run text form", *lines, "where"]
    texts += [f"@e{index + 1} represents {name} residuals" for index, name in enumerate(series)]
    allowed = Affine(elements[..., -1].ravel(), elements.reshape(-1, count + 1)[:, used])
    names = [f"C({index + 1})" for index in used]
    return Model(allowed, np.empty((0, 4 * size**2 + 1)), [[text] for text in texts], False, True, names)


def _weights_on_errors(unknowns: Unknowns, difference: tree.Node, size: int) -> Floats:
    """(2 k, coefficients + 1): a row of A, then of B, in terms of the coefficients."""
    errors: list[tree.Node] = [tree.Name(f"@{letter}{index + 1}") for letter in "eu" for index in range(size)]

    def at(values: Floats) -> Floats:
        return unknowns.linear(
            tree.rewrite(difference, dict(zip(errors, map(tree.Number, values.tolist()), strict=True)).get)
        )

    weights, trial = np.array([at(unit) for unit in np.eye(2 * size)]), np.linspace(2, 3, 2 * size)
    if not np.allclose(at(trial), trial @ weights):
        raise EvliteError("Each term of a restriction must be a multiple of one @e or @u.")
    return np.vstack([weights[:size], 0.0 - weights[size:]])


def _estimate(context: Context, call: Call, fit: Fit, model: Model) -> Structure:
    fit.check_covariance()
    if not model.names:
        raise EvliteError(
            "The restrictions leave nothing to estimate.", "For given shocks, use impulse(imp=user)."
        )
    problem = Factorisation(
        fit.residual_covariance, np.nan_to_num(fit.multiplier), model.allowed, model.further
    )
    _check_identified(problem, model.names)
    most, tolerance = limits(call, "maxiter", "conv")
    found = problem.search(
        _start(context, call, model.names), call.integer("starts", 100, least=1), most, tolerance
    )
    if found is None:
        raise EvliteError(
            "No factorization was found that satisfies the restrictions.",
            "Check that they agree with each other, or raise starts= or m=.",
        )
    shortfall, end = found
    free = end.values if call.flag("fsign") else problem.with_positive_signs(end.values, model.is_old)
    surplus = len(fit.summaries) * (len(fit.summaries) + 1) // 2 - problem.tangents(free).shape[1]
    is_peak = not problem.undetermined(free).size and (surplus > 0 or shortfall < np.sqrt(EXACT))
    status = OUT_OF_ITERATIONS if not end.converged else CONVERGED if is_peak else NOT_A_PEAK
    covariance = problem.free_covariance(free, fit.observations) if is_peak else np.outer(free, free) * np.nan
    return Structure(
        *problem.pair(free),
        Estimates(model.names, free, covariance),
        model.allowed.basis @ covariance @ model.allowed.basis.T,
        _header(context, model, end, status, surplus),
        model.patterns,
        surplus,
        status,
        model.is_long_run,
        model.is_old,
    )


def _check_identified(problem: Factorisation, names: list[str]) -> None:
    """The order condition, then the rank condition at a point with nothing special about it."""
    size = len(problem.covariance)
    if (short := len(names) - len(problem.further) - size * (size + 1) // 2) > 0:
        raise EvliteError(
            f"The structural VAR is not identified: it needs at least {plural(short, 'more restriction')}.",
            f"The residual covariance has only {size * (size + 1) // 2} distinct elements. "
            "If A or B is restricted, the other is free until it is restricted too.",
        )
    point = problem.sizes * np.random.default_rng(0).normal(size=len(names))
    for letter, matrix in zip("AB", problem.pair(point), strict=True):
        if np.linalg.matrix_rank(matrix, rtol=1e-30) < size or not np.linalg.det(matrix):
            raise EvliteError(f"The restrictions make {letter} singular.", "Is a row or column all zeros?")
    if (loose := problem.undetermined(point)).size:
        which = ", ".join(name for name, row in zip(names, loose, strict=True) if np.abs(row).max() > 1e-5)
        raise EvliteError(
            f"The structural VAR is not identified: {which} can move without changing the likelihood.",
            "There are enough restrictions, but they do not tell every shock from the others. Move one.",
        )


def _start(context: Context, call: Call, names: list[str]) -> Floats:
    match call.option("f0").lower():
        case "s":
            return current_values(context, names)
        case "u":
            return context.random.random(len(names))
        case "n":
            return context.random.standard_normal(len(names))
    return np.full(len(names), call.number("f0", 0.1))


def _header(context: Context, model: Model, end: Iterated, status: int, surplus: int) -> list[str]:
    method = [
        "Estimation method: Maximum likelihood via Gauss-Newton steps",
        "        (numerical derivatives)",
    ]
    outcome = status_line(context, end)
    if status == NOT_A_PEAK:
        outcome = "WARNING: Singular information matrix at the best point found"
        context.warn(
            "These restrictions do not identify the structural VAR on these data: it has no standard errors."
        )
    return [*method[: 1 if model.is_old else 2], outcome, identification(surplus)]
