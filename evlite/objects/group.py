"""Groups: lists of series and series expressions."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, with_article
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.words import has_wildcard, split_commas, split_terms, unquote
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix
from evlite.objects.series import Column
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, member, proc
from evlite.workfile.page import WorkfileObject

MOST_MEMBERS = 100_000


@dataclass(eq=False)
class Group(WorkfileObject):
    kind = "group"
    default_view = "sheet"

    members: list[str] = field(default_factory=list)  # expressions, in upper case outside strings

    def member_at(self, index: int) -> str:
        if not 1 <= index <= len(self.members):
            raise EvliteError(f"The group has no member {index}: it has {len(self.members)}.")
        return self.members[index - 1]


def expand_list(context: Context, text: str) -> list[str]:
    """The expressions in a list, with groups, wildcards and `x(-1 to -3)` written out.

    `a* and *1` keeps what is in both lists, and `a* not *1` what is only in the first.
    `text` must be substituted already, as `Call.text` is.
    """
    words = split_terms(" ".join(split_commas(context.with_true_names(text))))
    lists: list[tuple[str, list[str]]] = [("", [])]  # each with the keyword before it
    with context.true_names():
        for word in words:
            if word.lower() in ("and", "not"):
                lists.append((word.lower(), []))
            else:
                lists[-1][1].extend(_expand(context, word))
    terms = lists[0][1]
    for keyword, others in lists[1:]:
        terms = [term for term in terms if not others or (term in others) == (keyword == "and")]
    _check_count(len(terms))
    return terms


def listed_expressions(text: str) -> list[tree.Node]:
    """The terms of a list that can be read without a workfile, for `evlite check`."""
    words = split_terms(" ".join(split_commas(text)))
    unknowable = re.compile(r"(?i)and|not|[\w$*?]*[*?][\w$*?]*|.*@expand.*")
    return [parse_expression(word) for word in words if not unknowable.fullmatch(word)]


def _check_count(count: int) -> None:
    if count > MOST_MEMBERS:
        raise EvliteError(f"The list has over {MOST_MEMBERS:,} members.", "Is a group being added to itself?")


def data_matrix(context: Context, expressions: list[str]) -> Floats:
    """(observations in the page's range, expressions), for a list that `expand_list` gave."""
    with context.true_names():
        return np.column_stack([context.series(expression) for expression in expressions])


def _expand(context: Context, word: str) -> list[str]:
    if _is_pattern(context, word):
        return [name.upper() for name in context.matching(word) if isinstance(context.find(name), Column)]
    node = parse_expression(word)
    if isinstance(node, tree.Name | tree.Apply) and (group := _group_of(context, node)) is not None:
        return list(group.members)
    for span in tree.walk(node):
        if (dummies := _group_of(context, span) if isinstance(span, tree.Apply) else None) is not None:
            terms = (tree.rewrite(node, {span: parse_expression(each)}.get) for each in dummies.members)
            return [term for one in terms for term in _expand(context, str(one))]
        if isinstance(span, tree.Special) and span.form == "span":
            return [term for one in _each_lag(context, node, span) for term in _expand(context, str(one))]
    return [word if '"' in word else word.upper()]


def _group_of(context: Context, node: tree.Node) -> Group | None:
    """The group that a term names, or that a function such as @expand returns."""
    found: object = context.find(node.name) if isinstance(node, tree.Name) else None
    if tree.applied_name(node) == "@expand":
        found = context.evaluate(node, series=True)
    return found if isinstance(found, Group) else None


def _is_pattern(context: Context, word: str) -> bool:
    """`gdp*` and `a*b` look alike. The second is a product if both its factors exist."""
    if not has_wildcard(word) or not word.replace("*", "a").replace("?", "a").isidentifier():
        return False
    factors = word.split("*")
    return not all(factor.isdigit() or (factor and context.find(factor)) for factor in factors)


def _each_lag(context: Context, node: tree.Node, span: tree.Special) -> list[tree.Node]:
    ends = [context.number(part) for part in span.parts]
    if not np.isfinite(ends).all():
        raise EvliteError(f"The range {span} cannot start or end at NA.")
    first, last = map(int, ends)
    step = 1 if last >= first else -1
    if abs(last - first) > len(context.page):
        raise EvliteError(f"The range {span} has more lags than the page has observations.")

    def with_lag(lag: int) -> tree.Node:
        if lag == 0 and isinstance(node, tree.Apply) and node.arguments == (span,):
            return node.target
        return tree.rewrite(node, lambda part: tree.Number(float(lag)) if part == span else None)

    return [with_lag(lag) for lag in range(first, last + step, step)]


def checked_list(context: Context, text: str) -> list[str]:
    """`expand_list`, with an error unless every term is a series."""
    members = expand_list(context, text)
    for expression in dict.fromkeys(members):
        with context.true_names():
            value = context.evaluate(expression, series=True)
        if not isinstance(value, Column | float):
            kind = value.kind if isinstance(value, WorkfileObject) else "string"
            hint = "Convert it with mtos." if isinstance(value, Matrix) else "For a name in %x, write {%x}."
            raise EvliteError(f"{expression} is {with_article(kind)}, not a series.", hint)
    return members


def store_group(context: Context, name: str, members: list[str]) -> None:
    """Create or replace a group, as procs that make one do."""
    context.existing(name, Group)
    context.store(name, Group(members))


def _name_and_list(text: str) -> list[str]:
    return [*re.split(r"\s*=\s*|\s+", text, maxsplit=1), ""][:2]


@command(
    "group",
    syntax="group name [series ...]",
    example="group g y y(-1) log(x)",
    declares="group",
    reads=lambda text: listed_expressions(_name_and_list(text)[1]),
)
def declare_group(context: Context, call: Call) -> None:
    """Declare a group of series, expressions, other groups and wildcard patterns.

    After `and` comes a list that members must also be in, and after `not` one to leave out.
    """
    name, listed = _name_and_list(call.text)
    if not name:
        raise call.usage_error("group needs a name.")
    if context.existing(name, Group) is None or listed.strip():
        context.store(name, Group(checked_list(context, listed)))


@proc(
    "group",
    "add",
    syntax="name.add series ...",
    example="g.add z z(-1)",
    free_text=True,
    reads=listed_expressions,
)
def add(context: Context, group: Group, call: Call) -> None:
    """Add members at the end."""
    group.members += checked_list(context, call.text)


@proc("group", "drop", syntax="name.drop series ...", example="g.drop z", free_text=True)
def drop(context: Context, group: Group, call: Call) -> None:
    """Remove members. The series themselves stay."""
    dropped = {parse_expression(term) for term in expand_list(context, unquote(call.text))}
    group.members = [term for term in group.members if parse_expression(term) not in dropped]


@member("group", "@count")
def count(group: Group) -> int:
    """The number of members."""
    return len(group.members)


@member("group", "@seriesname")
def series_name(group: Group, index: int) -> str:
    """The name or expression of a member."""
    return group.member_at(index)


@member("group", "@members")
def members(group: Group) -> str:
    """The members, separated by blanks."""
    return " ".join(group.members)


def _observed(context: Context, group: Group) -> NDArray[np.bool_]:
    """(observations in the sample, members): which values are not NA."""
    if not group.members:
        raise EvliteError("The group has no members.", "Add some: name.add x y")
    return ~np.isnan(data_matrix(context, group.members)[context.mask()])


@member("group", "@comobs")
def common_observations(context: Context, group: Group) -> int:
    """The number of observations in the sample at which no member is NA."""
    return int(_observed(context, group).all(axis=1).sum())


@member("group", "@minobs")
def fewest_observations(context: Context, group: Group) -> int:
    """The number of observations in the sample of the member that has fewest."""
    return int(_observed(context, group).sum(axis=0).min())


@member("group", "@maxobs")
def most_observations(context: Context, group: Group) -> int:
    """The number of observations in the sample of the member that has most."""
    return int(_observed(context, group).sum(axis=0).max())
