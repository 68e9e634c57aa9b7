"""The `expand` view: a model with blocks as a program in plain EViews."""

from __future__ import annotations

import numpy as np

from evlite.language import tree
from evlite.language.tree import Node, number_text
from evlite.models.sspace.binding.blocks import gaps
from evlite.models.sspace.binding.coefficients import working_on
from evlite.models.sspace.binding.data import sample_rows
from evlite.models.sspace.compilation.blocks import GAP, with_components
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.procs.stored import current_model
from evlite.models.sspace.sspace import StateSpace
from evlite.numerics.arrays import Floats
from evlite.objects.series import Series
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION
from evlite.workfile.page import check_name


@view("sspace", "expand", syntax="name.expand [new_name]", example="ss.expand", options=PRINT_OPTION)
def expand(context: Context, model: StateSpace, call: Call) -> Text:
    """A program that builds the same model from ordinary lines, with priors, and so runs in EViews.

    Coefficients start at the estimates, or else at the starting values. The new sspace is NAME_plain.
    """
    name = (call.text.strip('"') or f"{call.name}_plain").lower()
    check_name(name)
    with working_on(context, model):
        rows = sample_rows(context, model.sample)
        current = current_model(context, model, rows)
        first, theta, compiled = current.first, current.theta, current.data.compiled
    writer = _Writer(context, compiled, name)
    lines = writer.specification()
    lines += [
        f"@param {writer.text(node)} {number_text(x)}"
        for node, x in zip(compiled.coefficients, theta, strict=True)
    ]
    program = [
        f"' {call.name.upper()} in plain EViews. "
        "The priors hold the first state at the present coefficients,",
        "' with NA for diffuse. EViews gives those a large variance; evlite's ml(init=exact) is exact.",
    ]
    program += ["' EViews has no @bounds, so they are left out."] * bool(compiled.specification.bounds)
    program += [f"coef({len(compiled.allocated)}) {name}_b"] * bool(compiled.allocated)
    if any(expansion.block.continuous for expansion in compiled.expansions):
        steps = gaps(context.page.calendar, slice(None))
        program += [f"series {name}_gap", f"{name}_gap.fill {', '.join(map(number_text, steps))}"]
    if len(first.mean):
        program += _priors(name, first.mean, first.covariance)
        lines += [f"@mprior {name}_mean", f"@vprior {name}_var"]
    return Text([*program, f"sspace {name}", *(f"{name}.append {line}" for line in lines)])


def _priors(name: str, mean: Floats, covariance: Floats) -> list[str]:
    lines = [f"vector({len(mean)}) {name}_mean = 0", f"sym({len(mean)}) {name}_var = 0"]
    lines += [f"{name}_mean({i + 1}) = {number_text(mean[i])}" for i in np.flatnonzero(mean)]
    places = zip(*np.nonzero(np.tril(covariance)), strict=True)
    return lines + [f"{name}_var({i + 1},{j + 1}) = {number_text(covariance[i, j])}" for i, j in places]


class _Writer:
    def __init__(self, context: Context, compiled: Compiled, name: str) -> None:
        self.context, self.compiled = context, compiled
        allocated = compiled.coefficients[len(compiled.coefficients) - len(compiled.allocated) :]
        self.renamed: dict[Node, Node] = {
            node: tree.call(f"{name}_b", tree.Number(index + 1.0)) for index, node in enumerate(allocated)
        }
        self.renamed[GAP] = tree.Name(f"{name}_gap")
        unnamed = [error for error in compiled.specification.errors if "$" in error]
        self.renamed |= {tree.Name(e): tree.Name(f"{name}_e{i + 1}") for i, e in enumerate(unnamed)}

    def specification(self) -> list[str]:
        spec, text = self.compiled.specification, self.text
        lines = [f"@signal {text(signal.left)} = {text(signal.right)}" for signal in spec.signals]
        lines += [f"@state {name} = {text(state.right)}" for name, state in spec.states.items()]
        lines += [f"@ename {text(tree.Name(error))}" for error in spec.errors]
        for pair, equation in spec.covariances.items():
            errors = [text(tree.Name(error)) for error in dict.fromkeys(pair)]
            lines.append(
                f"@evar {'var' if len(errors) == 1 else 'cov'}({', '.join(errors)}) = {text(equation.right)}"
            )
        return lines

    def text(self, node: Node) -> str:
        return str(tree.rewrite(with_components(node, self.compiled.expansions), self._plain))

    def _plain(self, node: Node) -> Node | None:
        if isinstance(node, tree.Shift):
            return tree.rewrite(self._shifted(node.operand, node.periods), self.renamed.get)
        if isinstance(node, tree.Apply) and isinstance(node.target, tree.Binary):  # a lag of a season's sum
            lag = node.arguments
            return tree.rewrite(
                node.target, lambda part: tree.Apply(part, lag) if isinstance(part, tree.Name) else None
            )
        return self.renamed.get(node)

    def _shifted(self, node: Node, periods: int) -> Node:
        """EViews has no lead of an expression, so each series in it is led."""

        def led(part: Node) -> Node | None:
            name = part.name if isinstance(part, tree.Name) else tree.applied_name(part)
            if name == "@trend":
                return tree.Binary("+", part, tree.Number(float(periods)))
            if not name or name[0] == "@" or not isinstance(self.context.find(name), Series):
                return None
            lag = self.context.number(part.arguments[0]) if isinstance(part, tree.Apply) else 0.0
            return tree.call(name, tree.Number(lag + periods))

        return tree.rewrite(node, led)
