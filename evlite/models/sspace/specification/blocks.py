"""Reading `name(dim) options`, and the rules that need no data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from evlite.errors import EvliteError, did_you_mean, plural
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Node
from evlite.language.words import split_commas, split_terms, take_brackets
from evlite.workfile.page import check_name

TYPES = ("wn", "rw", "ll", "season", "cycle")
MOST_STATES = 1000

_HEAD = re.compile(r"([\w$]+)\s*\(\s*([^()]*?)\s*\)(.*)")
_WORD = re.compile(r"[\s,]*([a-z]\w*)\s*")
_VALUE = re.compile(r"\s*=\s*")


@dataclass(frozen=True)
class Form:
    """The shape of a T or covariance matrix, and its entries if they are listed."""

    shape: str  # i, d or g
    rank: int = 0
    listed: tuple[Node, ...] | None = None

    def matrix(self, size: int) -> list[list[Node]]:
        """The listed entries, with zeros elsewhere."""
        assert self.listed is not None
        if self.shape == "g":
            return [list(self.listed[row * size : (row + 1) * size]) for row in range(size)]
        diagonal = self.listed * size if self.shape == "i" else self.listed
        return [
            [diagonal[row] if row == column else tree.ZERO for column in range(size)] for row in range(size)
        ]


@dataclass(frozen=True)
class Block:
    name: str
    dim: int
    line: str
    type: str = ""  # none for a free form
    transition: Form | None = None
    cov: Form | None = None
    cov1: Form | None = None
    slopecov: Form | None = None
    diffuse: int = 0  # A1(nd)
    length: float = 0
    harmonics: tuple[int, ...] = ()  # of a season: the multiples of its frequency
    continuous: bool = False
    rho: Node | None = None
    period: Node | None = None
    ignored: tuple[str, ...] = ()  # options that TYPE= overrides

    @property
    def expressions(self) -> list[Node]:
        forms = (self.transition, self.cov, self.cov1, self.slopecov)
        listed = [node for form in forms if form and form.listed for node in form.listed]
        return listed + [node for node in (self.rho, self.period) if node is not None]

    @property
    def size(self) -> int:
        """The number of states."""
        waves = sum(1 if 2 * j == self.length else 2 for j in self.harmonics)
        return self.dim * {"ll": 2, "cycle": 2, "season": waves}.get(self.type, 1)


def parse_block(text: str, line: str) -> Block:
    head = _HEAD.fullmatch(text.strip().removesuffix(";").lower())
    if head is None:
        raise EvliteError("A block needs a name and a dimension.", "Write: @block trend(1) type=rw cov(g)")
    check_name(head.group(1))
    block = Block(head.group(1), _whole(head.group(2), "The dimension", 1), line)
    for name, inside, value in _options(head.group(3), ("type", "t", "cov", "cov1", "a1")):
        if name == "type":
            block = _typed(block, value or "")
        elif name == "a1":
            block = replace(block, diffuse=_whole(inside or "", "nd in A1(nd)", 1, block.dim))
        else:
            changes: dict[str, Any] = {
                "transition" if name == "t" else name: _form(name, inside, value, block.dim)
            }
            block = replace(block, **changes)
    return _checked(block)


def _options(text: str, allowed: tuple[str, ...]) -> Iterator[tuple[str, str | None, str | None]]:
    """(name, what is in its brackets, what follows its =) for each option."""
    seen = set()
    while text.strip(" \t,"):
        word = _WORD.match(text)
        name = word.group(1) if word else text.split()[0]
        if word is None or name not in allowed:
            hint = (
                f"{did_you_mean(name, allowed)} The options here are {', '.join(allowed).upper() or 'none'}."
            )
            raise EvliteError(f"Unknown block option {name.upper()}.", hint.strip())
        if name in seen:
            raise EvliteError(f"The option {name.upper()} is given twice.")
        seen.add(name)
        inside, text = _bracketed(text[word.end() :])
        value = None
        if equals := _VALUE.match(text):
            value, text = _value(text[equals.end() :])
        yield name, inside, value


def _bracketed(text: str) -> tuple[str | None, str]:
    if not text.lstrip().startswith("("):
        return None, text
    parts = take_brackets(text.lstrip())
    if parts is None:
        raise EvliteError("A bracket is not closed.")
    return parts[0].strip(), parts[1]


def _value(text: str) -> tuple[str, str]:
    """A term, with any bracket that follows it: `0.9`, `c(1)/2`, `(1 2)`, `cycle (ct)`."""
    end = 0
    while (
        end < len(text) and text[end] != "," and not (text[end].isspace() and text[end:].lstrip()[:1] != "(")
    ):
        end = len(text) - len(_bracketed(text[end:])[1]) if text[end:].lstrip()[:1] == "(" else end + 1
    return text[:end], text[end:]


def _whole(text: str, what: str, least: int, most: int = MOST_STATES) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 9 and least <= int(text) <= most):
        raise EvliteError(f'{what} must be a whole number from {least} to {most}, not "{text}".')
    return int(text)


def _form(option: str, inside: str | None, value: str | None, dim: int) -> Form:
    label = option.upper()
    rank = re.fullmatch(r"(?:g[\s,]+)?rank\s*=\s*(.*)", inside or "") if option != "t" else None
    if rank:
        if value is not None:
            raise EvliteError(
                f"{label}(RANK=) cannot take a list.", f"Drop the list, or write {label}(G)=(...)."
            )
        return Form("g", rank=_whole(rank.group(1), f"The RANK of {label}", 1, dim))
    if inside not in ("i", "d", "g"):
        forms = f"{label}(I), {label}(D), {label}(G)" + ("" if option == "t" else f" or {label}(RANK=r)")
        problem = (
            "RANK= goes only with the general form." if "rank" in (inside or "") else f"{label} needs a form."
        )
        raise EvliteError(problem, f"Write {forms}.")
    if value is None:
        return Form(inside)
    items, rest = _bracketed(value)
    words = [
        term for item in split_commas(value if items is None or rest else items) for term in split_terms(item)
    ]
    return Form(inside, listed=tuple(tree.NA if word == "." else parse_expression(word) for word in words))


def _typed(block: Block, text: str) -> Block:
    kind = text.partition("(")[0].strip()
    if kind not in TYPES:
        hint = f"{did_you_mean(kind, TYPES)} The types are {', '.join(TYPES).upper()}."
        raise EvliteError(f'Unknown block type "{kind.upper()}".', hint.strip())
    allowed = {"ll": ("slopecov",), "season": ("length", "harmonics"), "cycle": ("ct", "rho", "period")}.get(
        kind, ()
    )
    changes: dict[str, Any] = {"type": kind}
    for name, inside, value in _options(_bracketed(text[len(kind) :])[0] or "", allowed):
        if name == "slopecov":
            changes[name] = _form(name, inside, value, block.dim)
        elif name in ("length", "harmonics"):
            changes[name] = value or ""
        elif name == "ct":
            changes["continuous"] = True
        elif not value:
            raise EvliteError(
                f"{name.upper()} needs a value.", f"Write {name.upper()}=..., or leave it out to estimate it."
            )
        else:
            changes[name] = parse_expression(value)
    if kind == "season":
        changes["length"], changes["harmonics"] = _season(changes.get("length"), changes.get("harmonics"))
    return replace(block, **changes)


def _season(text: str | None, harmonics: str | None) -> tuple[float, tuple[int, ...]]:
    """`harmonics` is how many to take, or a list in brackets of those to take."""
    if text is None:
        raise EvliteError("A season needs its LENGTH.", "Write: type=season(length=12)")
    if not (re.fullmatch(r"[0-9]{1,9}(\.[0-9]*)?", text) and (length := float(text)) >= 2):
        raise EvliteError(f'The LENGTH of a season must be a number, 2 or more, not "{text}".')
    most = int(length // 2)
    if harmonics is None and length > MOST_STATES:
        raise EvliteError(
            f"A LENGTH above {MOST_STATES:,} needs too many states.", "Take a few waves: harmonics=10"
        )
    listed = _bracketed(harmonics or "")[0]
    if listed:
        return length, tuple(
            sorted({_whole(word, "A harmonic", 1, most) for word in listed.replace(",", " ").split()})
        )
    count = most if harmonics is None else _whole(harmonics, "HARMONICS", 1, min(most, MOST_STATES))
    return length, tuple(range(1, count + 1))


def _checked(block: Block) -> Block:
    if block.type:
        overridden = {"T": block.transition, "COV1": block.cov1, "A1": block.diffuse}
        ignored = tuple(name for name, given in overridden.items() if given)
        block = replace(block, transition=None, cov1=None, diffuse=0, ignored=ignored)
    if block.continuous and block.dim != 1:
        raise EvliteError(
            "A continuous-time cycle, CYCLE(CT), must have dimension 1.", "Use one block for each series."
        )
    if block.diffuse and block.cov1 and block.cov1.rank:
        raise EvliteError("A1 cannot be used together with COV1(RANK=).", "Use COV1(G), or drop A1.")
    if block.size > MOST_STATES:
        raise EvliteError(f"The block has {block.size:,} states, and the limit is {MOST_STATES:,}.")
    forms = {"T": block.transition, "COV": block.cov, "SLOPECOV": block.slopecov, "COV1": block.cov1}
    for label, form in forms.items():
        size = block.dim - (block.diffuse if label == "COV1" else 0)
        if form is None or form.listed is None:
            continue
        needed = {"i": 1, "d": size, "g": size * size}[form.shape]
        if len(form.listed) != needed:
            hint = "It describes only the states that A1 leaves non-diffuse. " if size != block.dim else ""
            raise EvliteError(
                f"The list of {label}({form.shape.upper()}) needs {plural(needed, 'element')}, "
                f"but has {len(form.listed)}.",
                f"{hint}I takes one value, D the diagonal, and G the whole matrix, row by row.",
            )
    return block
