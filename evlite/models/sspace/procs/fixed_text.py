"""Writing coefficients into the text of a specification."""

from __future__ import annotations

import re

from evlite.language.source import strip_comment
from evlite.language.tree import Apply, Node, Number, number_text, rewrite
from evlite.models.sspace.compilation.blocks import Expansion
from evlite.runtime.context import Context

_ELEMENT = r"(?<![\w$@.])({})(?![\w$.])(?:\s*\(((?:[^()]|\([^()]*\))+)\))?(\s*\^)?"  # b, c(2) or c((1+1)*2)


def with_numbers(context: Context, line: str, numbers: dict[str, float]) -> str:
    """Replace each coefficient by its value, to EViews' 12 digits. `numbers` has keys like "c(1)"."""
    vectors = "|".join({re.escape(name.partition("(")[0]) for name in numbers})

    def replaced(match: re.Match[str]) -> str:
        vector, index, power = match.groups()
        value = numbers.get(f"{vector.lower()}({int(context.number(index or '1'))})")
        if value is None:
            return match.group()
        # -0.3^2 would be read as -(0.3^2), which is no variance.
        return f"({value:.12g}){power}" if power and value < 0 else f"{value:.12g}{power or ''}"

    code = strip_comment(line)
    if not (code and vectors):
        return line
    return line.replace(code, re.sub(_ELEMENT.format(vectors), replaced, code, flags=re.IGNORECASE), 1)


def fixed_block(context: Context, expansion: Expansion, numbers: dict[str, float]) -> str:
    """A block's line with every matrix and parameter listed."""
    block = expansion.block

    def text(node: Node) -> str:
        def number(part: Node) -> Node | None:
            value = numbers.get(str(part).replace("$(", "(")) if isinstance(part, Apply) else None
            return None if value is None else Number(value)

        fixed = rewrite(node, number)
        value = context.evaluate(fixed, series=True)
        return number_text(value) if isinstance(value, float) else str(fixed)

    def option(name: str) -> str:
        entries = [text(node) for row in expansion.matrices.get(name, []) for node in row]
        return f"{name}(g)=({', '.join(entries)})" if entries else ""

    is_whole = len(block.harmonics) == block.length // 2
    harmonics = "" if is_whole else f" harmonics=({' '.join(map(str, block.harmonics))})"
    details = {
        "ll": option("slopecov"),
        "season": f"length={number_text(block.length)}{harmonics}",
        "cycle": " ".join(["ct"] * block.continuous + [f"{k}={text(v)}" for k, v in expansion.cycle.items()]),
    }.get(block.type)
    kind = f"type={block.type}" + (f"({details})" if details else "") if block.type else ""
    parts = [kind, option("t"), option("cov"), option("cov1"), f"a1({block.diffuse})" * bool(block.diffuse)]
    return f"@block {block.name}({block.dim}) {' '.join(filter(None, parts))}"
