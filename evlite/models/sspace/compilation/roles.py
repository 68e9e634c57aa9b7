"""What each coefficient does in a model, read from where it stands."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

from evlite.language import tree
from evlite.language.tree import Node, applied_name
from evlite.numerics.kalman import system
from evlite.numerics.kalman.system import NOISE, PRIOR_COVARIANCE, Place

# From the most telling to the least. A coefficient with several uses takes the first of its roles.
ROLES = (
    "log variance",
    "scale",
    "angle",
    "squashed",
    "persistence",
    "covariance",
    "loading",
    "intercept",
    "slope",
)
LOG_VARIANCE, SCALE, ANGLE, SQUASHED, PERSISTENCE, COVARIANCE, LOADING, INTERCEPT, SLOPE = ROLES

_SQUASHING = ("exp", "logit", "cnorm", "tanh", "atan")


class Role(NamedTuple):
    name: str
    place: Place  # of the entry that gives it


def find_roles(formulas: dict[Place, Node], coefficients: list[Node], states: int) -> list[Role]:
    found: dict[Node, Role] = {}
    known = set(coefficients)
    for place, formula in formulas.items():
        for node, around in _uses(formula, known, frozenset()):
            name = _role(place, around, states)
            if node not in found or ROLES.index(name) < ROLES.index(found[node].name):
                found[node] = Role(name, place)
    return [found.get(node, Role(SLOPE, Place(system.INTERCEPT, 0))) for node in coefficients]


def _uses(
    node: Node, coefficients: Collection[Node], around: frozenset[str]
) -> Iterator[tuple[Node, frozenset[str]]]:
    """Each coefficient in an expression, with the functions that it stands inside."""
    if isinstance(node, tree.Apply) and node in coefficients:
        yield node, around
        return
    around |= {applied_name(node).lstrip("@")}
    if isinstance(node, tree.Binary) and node.operator == "*" and "exp" in around:
        sides = [list(tree.walk(side)) for side in (node.left, node.right)]
        known = [part for side in sides if not any(part in coefficients for part in side) for part in side]
        if any(isinstance(part, tree.Name) for part in known):
            around |= {"times data"}
    for child in tree.children(node):
        yield from _uses(child, coefficients, around)


def _role(place: Place, around: frozenset[str], states: int) -> str:
    is_noise = place.matrix in (NOISE, PRIOR_COVARIANCE)
    is_variance = is_noise and place.row == place.column
    if "times data" in around:
        return SLOPE
    if around & {"sin", "cos"}:
        return ANGLE
    if around.intersection(_SQUASHING):
        return LOG_VARIANCE if is_variance and around.intersection(_SQUASHING) == {"exp"} else SQUASHED
    if is_noise:
        return SCALE if is_variance else COVARIANCE
    if place.matrix == system.LOADING:
        return PERSISTENCE if place.row < states else LOADING
    return INTERCEPT
