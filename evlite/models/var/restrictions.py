"""The language of linear restrictions on the elements of named matrices, which ls, ec and svar share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, shorten
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Binary, Node
from evlite.language.words import split_commas, split_equation, unquote
from evlite.numerics.arrays import Floats
from evlite.objects.values import to_integer, to_matrix
from evlite.runtime.context import Context

Places = NDArray[np.intp]
_SHAPES = ("@vec", "@diag", "@lower", "@unitlower", "@upper", "@unitupper", "@row", "@col")


@dataclass
class Unknowns:
    """A restriction is a row (size + 1,), whose product with the unknowns and a final 1 is zero."""

    context: Context
    size: int
    matrices: dict[str, Places]  # by names such as "@a": where each element stands among the unknowns

    def read(self, lines: Iterable[str]) -> Floats:
        """(restrictions, size + 1)."""
        rows = [np.empty((0, self.size + 1))]
        for text in statements(lines):
            try:
                rows.append(self._statement(text))
            except EvliteError as error:
                raise EvliteError(
                    f"In the restriction {shorten(text)}: {error.problem}", error.hint
                ) from None
        return np.vstack(rows)

    def pattern(self, places: Places, values: Floats) -> Floats:
        """Each number fixes its element, and NA leaves it free."""
        if values.shape != places.shape:
            raise EvliteError(
                "The pattern must be {} by {}, not {} by {}.".format(*places.shape, *values.shape)
            )
        fixed = ~np.isnan(values)
        rows = np.zeros((fixed.sum(), self.size + 1))
        rows[np.arange(len(rows)), places[fixed]], rows[:, -1] = 1, -values[fixed]
        return rows

    def named_pattern(self, places: Places, name: str) -> Floats:
        return self.pattern(places, to_matrix(self.context, self.context.get(name.lstrip("@"))).values)

    def linear(self, node: Node) -> Floats:
        """(size + 1,): the weight on each unknown, and the constant."""
        row = np.zeros(self.size + 1)
        match node:
            case tree.Apply() if self._is_element(node):
                row[self._place(node)] = 1
            case _ if not self._varies(node):
                row[-1] = self.context.number(node)
            case tree.Unary("-" | "+" as sign, operand):
                row = self.linear(operand) * (-1 if sign == "-" else 1)
            case Binary("+" | "-" as sign, left, right):
                row = self.linear(left) + self.linear(tree.Unary(sign, right))
            case Binary("*", left, right) if not self._varies(left):
                row = self.context.number(left) * self.linear(right)
            case Binary("*" | "/" as operator, left, right) if not self._varies(right):
                row = self.linear(left) * self.context.number(Binary(operator, tree.ONE, right))
            case _:
                raise EvliteError(
                    f"{node} is not linear.", "Elements may be added, and multiplied by numbers."
                )
        if not np.isfinite(row).all():
            raise EvliteError(f"{node} is NA.")
        return row

    def _statement(self, text: str) -> Floats:
        left, right = split_equation(text) or (text, "")
        node = parse_expression(left)
        if isinstance(node, tree.Name) and node.name in self.matrices:
            return self.named_pattern(self.matrices[node.name], right)
        if isinstance(node, tree.Apply) and tree.applied_name(node) in _SHAPES and node.arguments:
            places = self._matrix(node.arguments[0])
            numbers = [self.context.number(item) for item in split_commas(unquote(right))]
            return self.pattern(places, self._shape(node, places.shape, numbers))
        if not right or not (row := self.linear(Binary("-", node, parse_expression(right))))[:-1].any():
            raise EvliteError("it must be an equation in some elements.", self._names())
        return row[None]

    def _shape(self, node: tree.Apply, shape: tuple[int, ...], numbers: list[float]) -> Floats:
        name, values = tree.applied_name(node), np.full(shape, np.nan)
        wanted = {"@vec": [values.size], "@diag": [0, 1], "@row": [1], "@col": [1]}.get(name, [0])
        if len(numbers) not in wanted:
            raise EvliteError(f"{name} takes {wanted[-1]} values here, not {len(numbers)}.")
        if name == "@vec":
            return np.reshape(numbers, shape, order="F")
        row, column = np.indices(shape) + 1
        if name in ("@row", "@col"):
            chosen = (row if name == "@row" else column) == self.context.number(node.arguments[-1])
            if len(node.arguments) != 2 or not chosen.any():
                raise EvliteError(f"the matrix has no such {name[1:]}.")
            return np.where(chosen, numbers[0], values)
        values[row < column if "lower" in name else row > column if "upper" in name else row != column] = 0
        values[row == column] = 1 if "unit" in name else numbers[0] if numbers else np.nan
        return values

    def _matrix(self, node: Node) -> Places:
        name = str(node).lstrip("@")
        if (places := self.matrices.get(f"@{name}", self.matrices.get(name))) is None:
            raise EvliteError(f"there is no matrix {name.upper()}.", self._names())
        return places

    def _place(self, node: tree.Apply) -> int:
        target, arguments = node.target, node.arguments
        if tree.applied_name(node) == "@e":  # @e(x, 2) is the second element of the matrix E(X)
            target, arguments = tree.Apply(target, arguments[:1]), arguments[1:]
        places = self._matrix(target)
        at = [to_integer(self.context.number(part)) - 1 for part in arguments]
        at += [0] * (len(at) == places.shape[1] == 1)
        if len(at) != 2 or not all(0 <= index < size for index, size in zip(at, places.shape, strict=True)):
            raise EvliteError("{} is outside its matrix, which is {} by {}.".format(node, *places.shape))
        return int(places[tuple(at)])

    def _is_element(self, node: Node) -> bool:
        name = tree.applied_name(node)
        return name in self.matrices or bool(re.fullmatch(r"@(l\d+|e\d*)", name))

    def _varies(self, node: Node) -> bool:
        return any(map(self._is_element, tree.walk(node)))

    def _names(self) -> str:
        return f"The matrices here are {', '.join(self.matrices).upper()}."


def statements(lines: Iterable[str]) -> Iterator[str]:
    """Commas part restrictions, and also the values of one that starts with @vec."""
    for line in lines:
        parts: list[str] = []
        for item in filter(None, split_commas(line)):
            is_value = "=" not in item and not item.lower().startswith(_SHAPES)
            if parts and is_value and parts[-1].lower().startswith("@vec"):
                parts[-1] += f", {item}"
            else:
                parts.append(item)
        yield from parts
