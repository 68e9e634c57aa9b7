"""Whatever a function is given, it answers or explains, and leaves its input as it was."""

import random

import numpy as np
from function_library import library_entries

import evlite
from evlite.interpreter import calls
from evlite.language import tree
from evlite.language.parser import parse_expression

SETUP = """
wfcreate q 2000 2001
series x = @trend + 1
series none
alpha a = @str(x)
group g x none
group empty
matrix m = @unvec(@range(1, 6), 2)
sym s = @identity(2)
sym gaps = s*na
matrix huge = @filledmatrix(2, 2, 1e308)
vector v = @fill(2, 1)
rowvector r = @transpose(v)
svector sv = @sfill("a", "b")
table t
sample early 2000 2000
"""
VALUES = [
    *("0", "1", "2", "-1", "0.5", "na", "1e300", "-1e300", "3e9"),
    *('""', '"a"', '"q"', '"*?*"', '"2000q2"', '"yyyy mm"', '"2000 2001 if 0"', '"\\"'),
    *("x", "none", "a", "g", "empty", "m", "s", "gaps", "huge", "v", "r", "sv", '@wsplit("")', "t", "early"),
]
# What each kind of parameter accepts, so that one odd argument at a time reaches the function's body.
USUAL = {"int": "2", "float": "2", "str": '"q"', "Series": "x", "Matrix": "s", "SVector": "sv"}
STORING = ("@svd", "@svdfull", "@qr", "@lu", "@regress")  # these write to the objects that they are given


def argument_lists(entry, chance):
    signature = calls.signature(entry)
    kinds = signature.written
    usual = [USUAL.get(kind, "2" if entry.elementwise else "x") for kind in kinds]
    yield usual[: signature.required]
    for index in range(len(kinds)):
        count = max(signature.required, index + 1)
        yield from ([*usual[:index], value, *usual[index + 1 : count]] for value in VALUES)
    for _ in range(20 if len(kinds) > 1 else 0):
        yield chance.choices(VALUES, k=chance.randint(signature.required, len(kinds)))


def statements(entry, chance):
    if entry.kind == "command":
        return [f"{entry.name}({', '.join(chance.choices(VALUES, k=n))})" for n in (1, *[2, 3, 4] * 100)]
    owners = chance.choices(["m", "s", "v", "r", "sv", "x", "a", "none"], k=len(VALUES))
    return [f"{owner}.{entry.name}({value})" for owner, value in zip(owners, VALUES, strict=True)]


def internal_errors(run, texts):
    found = []
    for text in texts:
        try:
            run(text)
        except evlite.EvliteError as error:
            if "Internal error" in error.problem:
                found.append(f"{text}: {error.problem}")
    return found[:2]


def test_functions_explain_wrong_arguments(session):
    session.run(SETUP)
    before = {name: session[name] for name in ("m", "s", "x")}
    interpreter, chance, found = session.interpreter, random.Random(1), []

    def evaluate(node):
        with interpreter.running():
            interpreter.evaluate(node)
        interpreter.roll_back()

    nodes = {text: parse_expression(text) for text in VALUES}
    for entry in library_entries():
        if entry.kind == "function" and entry.name not in STORING:
            applied = [
                tree.call(entry.name, *map(nodes.get, texts)) for texts in argument_lists(entry, chance)
            ]
            found += internal_errors(evaluate, applied)
    assert found == []
    for name, values in before.items():
        np.testing.assert_array_equal(session[name], values)


def test_members_procs_and_commands_explain_wrong_arguments():
    chance, found = random.Random(1), []
    for entry in library_entries():
        if entry.kind != "function" or entry.name in STORING:
            session = evlite.Session(seed=1)
            session.run(SETUP)
            if entry.kind == "function":
                texts = [f"{entry.name}({', '.join(words)})" for words in argument_lists(entry, chance)]
            else:
                texts = statements(entry, chance)
            found += internal_errors(
                session.run if entry.kind in ("command", "proc") else session.eval, texts
            )
    assert found == []
