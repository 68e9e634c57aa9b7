"""Expression text to a syntax tree, through the lark grammar beside this file."""

from __future__ import annotations

import re
import threading
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from evlite.errors import EvliteError, shorten
from evlite.language import tree
from evlite.language.tree import Binary, Node
from evlite.language.words import STRING

# Every later stage recurses over the tree, so its depth is bounded once, here.
DEEPEST_EXPRESSION = 1500

_LONGEST_SHAPE = 300
# The grammar's words, in its order of priority. Numbers and the names of objects are captured.
_TOKEN = re.compile(
    rf"{STRING}|(?:and|or|not|to|\d+[qms:]\d+)\b|\.[@a-z]\w*|@\w+|[!%][\w$]+"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|(?P<name>[\w$]+)",
    re.IGNORECASE,
)


class _Builder(threading.local):
    """Lark calls the method named after each rule as it reduces."""

    def start_expression(self) -> None:
        self.warnings: list[str] = []
        self.in_brackets: list[Node] = []

    def number(self, parts: list[Any]) -> Node:
        return tree.Number(float(parts[0]))

    def string(self, parts: list[Any]) -> Node:
        return tree.Text(parts[0][1:-1].replace('""', '"'))

    def date(self, parts: list[Any]) -> Node:
        return tree.Text(str(parts[0]))

    def name(self, parts: list[Any]) -> Node:
        return tree.Name(re.sub(r"\.\w+::", "::", parts[0].lower()))  # a workfile may bring its extension

    def variable(self, parts: list[Any]) -> Node:
        return tree.Variable(parts[0].lower())

    def bracketed(self, parts: list[Any]) -> Node:
        inner: Node = parts[0]
        self.in_brackets.append(inner)
        return tree.Variable(inner.name, bracketed=True) if isinstance(inner, tree.Variable) else inner

    def unary(self, parts: list[Any]) -> Node:
        return parts[1] if parts[0] == "+" else tree.Unary(parts[0].lower(), parts[1])

    def binary(self, parts: list[Any]) -> Node:
        left, token, right = parts
        operator = {"==": "=", "=<": "<=", "=>": ">="}.get(token, token.lower())
        if isinstance(left, Binary):
            warning = _SURPRISING_ORDER.get((left.operator, operator))
            if warning and not any(left is node for node in self.in_brackets):
                self.warnings.append(warning)
        return Binary(operator, left, right)

    def arguments(self, parts: list[Any]) -> tuple[Node, ...]:
        return tuple(parts)

    def apply(self, parts: list[Any]) -> Node:
        return tree.Apply(parts[0], parts[1] if len(parts) > 1 else ())

    def member(self, parts: list[Any]) -> Node:
        return tree.Member(parts[0], "@" + parts[1].lstrip(".@").lower())  # the @ may be left out

    def span(self, parts: list[Any]) -> Node:
        return tree.Special("span", (tree.ZERO, *parts)[-2:])

    def anything(self, parts: list[Any]) -> Node:
        return tree.ANYTHING

    def component(self, parts: list[Any]) -> Node:
        return tree.Special("component", tuple(parts))

    def error_term(self, parts: list[Any]) -> Node:
        return tree.Special("error", parts[0])


_SURPRISING_ORDER = {
    ("^", "^"): "a^b^c is read left to right, as (a^b)^c. Add brackets to say which you mean.",
    ("or", "and"): "`a or b and c` is read left to right, as (a or b) and c. "
    "Add brackets to say which you mean.",
}
_builder = _Builder()


@cache
def _parser() -> Any:
    from lark import Lark

    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", transformer=_builder)


def parse_expression(text: str) -> Node:
    return parse_with_warnings(text)[0]


@lru_cache(maxsize=256)
def as_condition(text: str) -> Node:
    """The condition of a sample, in which each part that is NA counts as false."""

    def decided(node: Node) -> Node | None:
        return None if tree.is_logical(node) else tree.call("@nan", node, tree.ZERO)

    node = parse_expression(text)
    return tree.rewrite(node, decided) if tree.is_logical(node) else node


@lru_cache(maxsize=8192)
def parse_with_warnings(text: str) -> tuple[Node, tuple[str, ...]]:
    """A loop writes `x1 + 1`, `x2 + 2` and so on. They have one shape, which is parsed once and filled in."""
    leaves: dict[str, Node] = {}

    def blank(token: re.Match[str]) -> str:
        if token.lastgroup is None:
            return token[0]
        key = f"${len(leaves)}"
        leaves[key] = (
            tree.Number(float(token[0])) if token.lastgroup == "number" else tree.Name(token[0].lower())
        )
        return f" {key} "

    if len(text) > _LONGEST_SHAPE or not text.isascii() or "::" in text or "\\" in text:
        return parse_afresh(text)
    try:
        shape, warnings = _parsed_shape(_TOKEN.sub(blank, text))
    except EvliteError:
        return parse_afresh(text)  # whose error points into the real text
    return tree.rewrite(
        shape, lambda node: leaves.get(node.name) if type(node) is tree.Name else None
    ), warnings


def parse_afresh(text: str) -> tuple[Node, tuple[str, ...]]:
    from lark.exceptions import UnexpectedInput

    _builder.start_expression()
    try:
        node: Node = _parser().parse(text)
    except UnexpectedInput as error:
        raise _syntax_error(text, error) from None
    if len(text) > DEEPEST_EXPRESSION:
        _check_depth(node)
    return node, tuple(_builder.warnings)


_parsed_shape = lru_cache(maxsize=1024)(parse_afresh)


def _check_depth(node: Node) -> None:
    level = [node]
    for _ in range(DEEPEST_EXPRESSION):
        level = [child for parent in level for child in tree.children(parent)]
        if not level:
            return
    raise EvliteError(
        f"The expression is nested more than {DEEPEST_EXPRESSION} levels deep.",
        "Split it over several assignments.",
    )


def _syntax_error(text: str, error: Any) -> EvliteError:
    if not text.strip():
        return EvliteError("Syntax error: an expression is missing.")
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        problem = f'Syntax error: "{shorten(text.strip())}" ends too early.'
        return EvliteError(problem, _likely_fix(text, "") or "Something must follow the last operator.")
    position = error.pos_in_stream
    found = str(token) if token is not None else text[position]
    first = max(0, position - 40)
    pointer = f"{text[first : position + 30]}\n{' ' * (position - first)}^"
    fix = _likely_fix(text, found) or "Is an operator or a comma missing, or one too many?"
    return EvliteError(f'Syntax error at "{shorten(found)}".', f"{pointer}\n{fix}")


def _likely_fix(text: str, found: str) -> str:
    if text.count('"') % 2:
        return "A string is not closed: add the missing double quote."
    for opening, closing in ("()", "[]"):
        opened, closed = text.count(opening), text.count(closing)
        if opened != closed:
            return f"The brackets do not balance: {opened} {opening} and {closed} {closing}."
    if found == "!" and "!=" in text:
        return 'Write "not equal" as <>.'
    if found == "*" and "**" in text:
        return "Write a power as x^2."
    if found in ("\u201c", "\u201d"):
        return 'Strings need straight double quotes (").'
    return ""
