"""Solving the World Bank's Pakistan model, with its actuals blanked, beside ModelFlow (PyPI ModelFlowIb).

ModelFlow may live in another environment: set MODELFLOW_PYTHON to its interpreter.
"""

from __future__ import annotations

import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import evlite
from benchmarks.timing import ROOT, agree, faster, process, seconds, within
from evlite.language import tree
from evlite.language.words import replace_names
from evlite.models.model.binding import bind
from evlite.models.model.links import specification_of

SOLVE = "pak.solve(o=b, c=1e-8, g=n)"
GDP, EXPORTS = "paknygdpmktpkn", "pakneexpgnfskn"
FIRST_SOLVE = """
import sys, time
start = time.perf_counter()
import evlite
evlite.Session(quiet=True).run(sys.argv[1])
print(time.perf_counter() - start)
"""


def opening(path: Path) -> str:
    lines = [f'wfopen "{path}"', "smpl 2015 2100", "%names = pak.@endoglist"]
    return "\n".join([*lines, "for %name {%names}", "{%name} = na", "next", ""])


def opened(path: Path) -> evlite.Session:
    session = evlite.Session(quiet=True)
    session.run(opening(path))
    return session


def for_modelflow(session: evlite.Session, folder: Path) -> None:
    """The same equations, solved for their variables. Terms such as @elem are given as data."""
    context = session.interpreter
    model = context.get("pak")
    bound = bind(context, specification_of(context, model), model.active, model.settings)
    names = {
        node: f"TERM{i}" if i in bound.compiled.terms else str(node)
        for i, node in enumerate(bound.compiled.columns)
    }

    def text(node: tree.Node) -> str:
        if isinstance(node, tree.Shift):
            return names[node.operand] + f"({node.periods})" * bool(node.periods)
        parts = [
            text(part) for part in (node.arguments if isinstance(node, tree.Apply) else tree.children(node))
        ]
        if isinstance(node, tree.Binary):
            return f"({parts[0]}{node.operator.replace('^', '**')}{parts[1]})"
        function = tree.applied_name(node).lstrip("@").replace("logit", "logit_inverse")
        return f"({node.value!r})" if not parts else f"{function or '-'}({','.join(parts)})"

    lines = [f"FRML <> {form.equation.variable} = {text(form.solved())} $" for form in bound.compiled.forms]
    (folder / "model.txt").write_text("\n".join(lines).upper())
    years = context.page.calendar.periods[bound.rows]
    pd.DataFrame(bound.table, years, [name.upper() for name in names.values()]).to_csv(folder / "data.csv")


def against_modelflow(path: Path) -> None:
    session = opened(path)
    session.run(SOLVE)
    python = os.environ.get("MODELFLOW_PYTHON", sys.executable)
    if "None" in process(python, "-c", "import importlib.util as u; print(u.find_spec('modelclass'))")[:4]:
        print("The ModelFlow rows need it installed: pip install ModelFlowIb, or set MODELFLOW_PYTHON.")
        return
    with tempfile.TemporaryDirectory() as folder:
        for_modelflow(session, Path(folder))
        peer = json.loads(
            process(python, ROOT / "benchmarks" / "modelflow_peer.py", folder, GDP).splitlines()[-1]
        )
    agree("GDP in 2100, as a ratio", session[f"{GDP}_0"]["2100"] / peer["last"], 1.0, 1e-5)
    faster(
        "Pakistan, a repeated solve, against ModelFlow compiled",
        seconds(lambda: session.run(SOLVE), 20),
        peer["repeated"],
        5,
    )
    sweeping = seconds(lambda: session.run(SOLVE.replace("o=b", "o=g")), 20)
    faster("  the same by Gauss-Seidel", sweeping, peer["repeated"], 5)
    first = min(float(process(sys.executable, "-c", FIRST_SOLVE, opening(path) + SOLVE)) for _ in range(3))
    faster("Pakistan, import, open and first solve, against ModelFlow", first, peer["first"], 1)
    faster("  the same, not counting ModelFlow's imports", first, peer["first"] - peer["importing"], None)


def ten_copies(path: Path) -> evlite.Session:
    """Each copy's exports follow its neighbour's GDP, which makes one block. Their add factors differ."""
    session = opened(path)
    session.run("pak.unlink @all\nfreeze(lines) pak.text\ndelete pak\nsmpl @all\nmodel pak")
    lines = [line.lower() for line in session.eval("lines.@svectornb").ravel()]
    session.run("\n".join(f"pak.append {line}" for line in lines))
    names = session.eval("pak.@varlist").lower().split()
    session.run("delete pak\nmodel pak")
    for copy in range(10):
        renamed = {name: f"{name}_c{copy}" for name in names}
        for name, new in renamed.items():
            session[new] = session[name] * (1 + copy / 1000 * name.endswith("_a"))
        trade = f" + 0.05*dlog({GDP}_c{(copy + 1) % 10}/{GDP}_c{copy})"
        linked = [
            replace_names(line, renamed) + trade * line.startswith(f"dlog({EXPORTS})") for line in lines
        ]
        assert sum(trade in line for line in linked) == 1
        session.run("\n".join(f"pak.append {line}" for line in linked))
    session.run("smpl 2015 2100")
    return session


def ten_times_the_periods(path: Path) -> evlite.Session:
    """The data end in 2100, so the 86 years are repeated as the ten cross-sections of a panel."""
    source, session = opened(path), evlite.Session(quiet=True)
    source.run("pak.unlink @all")
    page = source.interpreter.page
    session.run(f"wfcreate a {page.calendar.range_text} 10")
    for name, item in page.objects.items():
        if item.kind == "series":
            session[name] = np.tile(item.values, 10)
        elif item.kind in ("scalar", "model"):
            session.interpreter.page.objects[name] = item
    session.run("smpl 2015 2100")
    return session


def main(shared: Path = ROOT.parent / "shared") -> None:
    path = shared / "workfiles" / "models" / "pakistan.wf1"
    if not path.is_file():
        print(f"The model rows need {path}.")
        return
    against_modelflow(path)
    sessions = opened(path), ten_copies(path), ten_times_the_periods(path)
    one, wide, long = (seconds(lambda each=each: each.run(SOLVE), 10) for each in sessions)
    within("Pakistan, ten linked copies against one", wide, one, 15)
    within("Pakistan, ten times the periods", long, one, 15)


if __name__ == "__main__":
    main()
