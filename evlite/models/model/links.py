"""Reading a model's text against the workfile: what its links say, and which of its names are series."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from evlite.errors import EvliteError, unsupported, with_article
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.models.model.data import on_page
from evlite.models.model.model import Model
from evlite.models.model.specification import Link, Links, Specification, all_names, link_names, specify
from evlite.models.model.statements import Arma, Equation, quoting, written
from evlite.objects.series import Series
from evlite.runtime import registry
from evlite.runtime.context import Context
from evlite.workfile.page import RESERVED_NAMES


def specification_of(context: Context, model: Model, within: tuple[Model, ...] = ()) -> Specification:
    """`within` holds the models that link to this one."""
    return specify(*resolved(context, model, within))


def resolved(
    context: Context, model: Model, within: tuple[Model, ...] = ()
) -> tuple[tuple[str, ...], Links, frozenset[str]]:
    """The lines, the links, and the names that are not series. A link is read when it is first wanted."""
    lines = tuple(model.lines)
    for name in link_names(lines):
        if name not in model.links:
            model.links[name] = read_link(context, name, (*within, model))
    links = tuple((name, model.links[name]) for name in link_names(lines))
    return lines, links, constants_among(context, all_names(lines, links))


def constants_among(context: Context, names: Iterable[str]) -> frozenset[str]:
    """A name that does not exist yet is taken for a series, unless it is a function's."""
    objects = context.page.objects
    return (RESERVED_NAMES - {"resid"}).union(
        name
        for name in names
        if not isinstance(found := objects.get(name), Series)
        and (found is not None or registry.find("function", name))
    )


def read_link(context: Context, name: str, within: tuple[Model, ...]) -> Link:
    with on_page(context), quoting(f"the link to {name.upper()}"):
        return link_to(context, context.get(name), within)


def link_to(context: Context, item: Any, within: tuple[Model, ...] = ()) -> Link:
    if isinstance(item, Model):
        if item in within:
            raise EvliteError("A model cannot hold itself", "Remove one of the links with droplink.")
        return _model_link(specification_of(context, item, within))
    if item.kind == "sspace":
        from evlite.models.model.sspace_link import sspace_link

        return sspace_link(context, item)
    if item.kind in ("equation", "var"):
        return (_equation_link if item.kind == "equation" else _var_link)(context, item)
    if item.kind in ("system", "pool", "logl"):
        raise unsupported(f"Linking {with_article(item.kind)}", "Append its equations as text.")
    raise EvliteError(
        f"There are no equations in {with_article(item.kind)}", "Link an equation, var, sspace or model."
    )


def _model_link(inner: Specification) -> Link:
    link = Link(list(inner.equations.values()), inner.deviations)
    for name, each in inner.links.items():
        first = [equation.link for equation in link.equations].index(name)
        link.history |= each.history
        link.coefficients += [
            ([(first + i, term) for i, term in terms], matrix) for terms, matrix in each.coefficients
        ]
    return link


def _equation_link(context: Context, equation: Any) -> Link:
    from evlite.models.equation import trees
    from evlite.models.equation.observed import residual_series

    parts, fit, arma = trees.equation_trees(equation), equation.estimated, None
    if parts.ar or parts.ma:
        innovations = residual_series(context, fit) if parts.ma else None
        arma = Arma(parts.ar, parts.ma, fit.adjusted.partition(" ")[0], innovations=innovations)
    link = Link(
        [
            Equation.of(
                parts.left, parts.right, trees.written(equation), arma=arma, deviation=parts.standard_error
            )
        ]
    )
    given = fit.specification
    if given.is_listed and not (
        given.distributed_lags or given.link
    ):  # as in EViews, the others keep their estimates
        terms = [(0, tree.ONE if term == "C" else parse_expression(term)) for term in given.regressors]
        positions = given.regressor_positions
        link.coefficients.append((terms, equation.estimates().covariance[positions, positions]))
    return link


def _var_link(context: Context, var: Any) -> Link:
    from evlite.models.var.equations import equations, regressors

    (sides, covariance), terms = equations(var), regressors(var)
    link = Link([written(*pair, deviation=math.sqrt(covariance[i, i])) for i, pair in enumerate(sides)])
    positions, rows = np.divmod(np.arange(len(sides) * len(terms)), len(terms))
    pairs = [(position, term) for position in range(len(sides)) for term in terms]
    link.coefficients.append((pairs, var.estimated.covariance_of(rows, positions)))
    return link
