"""Replacing `{...}`, `!x` and `%s` by text.

Braces and a `!x` glued to a name change how a line parses, so they are replaced first. A variable
that stands alone in an expression is left for the compiler to bind, and a loop parses only once.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from evlite.errors import EvliteError, did_you_mean
from evlite.language.tree import number_text, quote
from evlite.language.words import STRING

Variables = Mapping[str, float | str]

MOST_PASSES = 50
MOST_BRACES = 10_000
LONGEST_LINE = 10_000_000

_BRACES = re.compile(STRING + r"|\{\s*([!%]?[\w$\\!]+|[\w$]+\.@\w+(?:\([^(){}]*\))?)\s*\}")
_AFTER_NO_KEYWORD = "".join(rf"(?<![ )]{word})" for word in ("and", "or", "not", "to", "step"))
GLUED_VARIABLE = rf"(?=!)(?<=[\w$]){_AFTER_NO_KEYWORD}![\w$]+"
_GLUED = re.compile(rf"{STRING}|({GLUED_VARIABLE})", re.IGNORECASE)
_ALONE = re.compile(STRING + r"|(![\w$]+|%[\w$]+)")


def changes_shape(text: str) -> bool:
    """Whether `expand` could alter the line."""
    return "{" in text or ("!" in text and any(match.group(1) for match in _GLUED.finditer(text)))


def expand(text: str, variables: Variables, object_text: Callable[[str], str]) -> str:
    """Replace braces, innermost first, then each `!x` that is glued to a name."""

    def braced(match: re.Match[str]) -> str:
        name = match.group(1)
        if name is None or name[0].isdigit():  # `x^{2}` in a title names nothing
            return match.group()
        name = _GLUED.sub(glued, name) if "!" in name[1:] else name
        return variable_text(name, variables) if name[0] in "!%" else object_text(name)

    def glued(match: re.Match[str]) -> str:
        name = match.group(1)
        return variable_text(name, variables) if name and _defined_prefix(name, variables) else match.group()

    for _ in range(MOST_PASSES):
        expanded = _BRACES.sub(braced, text) if "{" in text else text
        if expanded == text:
            return _GLUED.sub(glued, text) if "!" in text else text
        if len(expanded) > LONGEST_LINE or expanded.count("{") > MOST_BRACES:
            break
        text = expanded
    raise EvliteError("Substitution does not come to an end.", "A variable in braces contains itself.")


def substitute(text: str, variables: Variables, *, strict: bool = True, quoted: bool = True) -> str:
    """Replace each `!x` by its number and each `%s` by its quoted text.

    Unless `strict`, unknown variables stay as they are: free text may hold ! and % for other reasons.
    """

    def alone(match: re.Match[str]) -> str:
        name = match.group(1)
        if name is None or not (strict or _is_known(name, variables)):
            return match.group()
        value = variable_text(name, variables)
        return quote(value) if name[0] == "%" and quoted else value

    return _ALONE.sub(alone, text) if "!" in text or "%" in text else text


def variable_text(name: str, variables: Variables) -> str:
    """The bare text of a variable. With `!k = 4` and no `!k2`, `!k2` is 42, as in EViews."""
    value = variables.get(name.lower())
    if value is not None:
        return value if isinstance(value, str) else number_text(value)
    if name[0] == "%":
        return ""  # EViews reads a string variable that was never set as empty
    prefix = _defined_prefix(name, variables)
    if not prefix:
        raise undefined_variable(name, variables)
    return variable_text(prefix, variables) + name[len(prefix) :]


def undefined_variable(name: str, variables: Variables) -> EvliteError:
    hint = did_you_mean(name, variables) or f"Assign it first: {name} = ..."
    return EvliteError(f"{name} is not defined.", hint)


def _defined_prefix(name: str, variables: Variables) -> str:
    lower = name.lower()
    if lower in variables:
        return lower
    return next((lower[:end] for end in range(min(len(name), 300), 1, -1) if lower[:end] in variables), "")


def _is_known(name: str, variables: Variables) -> bool:
    if name[0] == "!":
        return bool(_defined_prefix(name, variables))  # `smpl !yq1 @last`
    return name.lower() in variables or (name[1:].isdigit() and len(name) == 2)
