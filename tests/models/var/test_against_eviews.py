"""The cases in ../shared/eviews-results/time-series, which real EViews stored or printed."""

import json

import numpy as np
import pytest

import evlite


def cells(table, rows, columns):
    return [[table.cells.get((row, column)) for column in columns] for row in rows]


def number_in(text):
    return float(text.strip(" *"))


def structural(session):
    session.run("freeze(mode=overwrite, again) v.svar(rtype=text)")
    return session.interpreter.get("again")


def structural_likelihood(session):
    t = structural(session)
    return next(t.cells[row, 2] for (row, _), text in t.cells.items() if str(text).startswith("Log like"))


def causality(t):
    return [t.cells[cell] for cell in ((8, 2), (8, 3), (8, 4), (9, 3), (9, 4))]


def variances(t):
    return [cells(t, [15, 16], [5])]


def bandwidth(t):
    return float(t.cells[3, 1].split()[1])


def impulses(t, block, periods, offset):
    return cells(t, [3 + 24 * block + 2 * period + offset for period in periods], [2, 3, 4])


def exogenous_test(session):
    session.run("freeze(t) g.coint(determ=csts) 1 2 @exogsr ppi @exoglr tb10y @exogboth urate")
    return session.interpreter.get("t")


# For the checks that name no cell: from the session and the table T, their values in order.
NAMED = {
    "adf_tbill": lambda s, t: [
        [int(t.cells[3, 1].split()[2]), int(t.cells[3, 1][-3:-1]), int(t.cells[20, 1][-3:])]
    ],
    "pp_tbill": lambda s, t: [bandwidth(t), *variances(t)],
    "kpss_tbill": lambda s, t: [bandwidth(t), *variances(t)],
    "engle_granger_ppp": lambda s, t: [
        cells(t, [12, 13, 14], [2]),
        cells(t, [12, 13, 14], [4]),
        np.transpose(cells(t, [12, 13, 14], [3, 5])),
        cells(t, [20, 22, 23], [3, 4, 5]),
    ],
    "cause_oil": lambda s, t: [causality(s.interpreter.get(name)) for name in ("t2", "t3", "t11")],
    "johansen_oil": lambda s, t: [[t.cells[46, 4], t.cells[50, 2], t.cells[51, 2]]],
    "johansen_us_exog": lambda s, t: [
        s["m"][:3, [0, 2, 1]].T,
        s["m"][1:3, 3],
        cells(exogenous_test(s), [56], [1, 2, 3, 4]),
    ],
    "laglen_oil": lambda s, t: [
        [number_in(t.cells[10 + lag, 3]) for lag in (1, 2, 15)],
        number_in(t.cells[10, 4]),
        s["m"][[0, 1, 2, 15], 3:],
    ],
    "arlm_oil": lambda s, t: [cells(t, range(10, 14), [2, 5])],
    "impulse_us": lambda s, t: [
        impulses(t, block, periods, offset)
        for block, periods in ((0, [1, 2, 3, 10]), (1, [1, 2]))
        for offset in (0, 1)
    ],
    "decomp_oil": lambda s, t: [cells(t, [5, 6, 7, 14, 20], [2, 3, 4])],
    "vec_oil": lambda s, t: [s.eval("v.@cointvec")],
    "vec_us_rank2": lambda s, t: [s.eval("v.@cointvec"), s.eval("v.@cointse")[2:4]],
    "vec_us_trend": lambda s, t: [
        s.eval("v.@cointvec")[2:],
        s.eval("v.@cointse")[2:],
        s.eval("v.@coefmat")[-1],
    ],
    "svar_mixed_cho": lambda s, t: [structural_likelihood(s)],
    "svar_overidentified_gali": lambda s, t: [structural_likelihood(s)],
    "svar_recursive_cho": lambda s, t: [
        np.transpose(cells(structural(s), range(22, 28), [2, 3])),
        structural_likelihood(s),
    ],
}
OTHERS = (
    "adf_oil_difference adf_oil_trend adf_unemployment forecast_cho testlags_cho var_us "
    "var_restricted_brazil "
    "svar_longrun_bq svar_pattern_bq svar_table_oz"
)
# What the simulated tables are held to: p-values, and critical values.
SIMULATED = {"mackinnon1996": (0.002, 0.001), "mhm1999": (0.004, 0.004)}


def assert_close(got, wanted, check):
    got, wanted = (np.ravel(np.array(values, dtype=float)) for values in (got, wanted))
    limit = check["tol"] * np.maximum(1, np.abs(wanted))
    if "needs" in check:
        chance, critical = SIMULATED[check["needs"]]
        limit = np.where(np.abs(wanted) <= 1, chance, critical * np.abs(wanted))
    assert got.shape == wanted.shape
    assert np.all(np.abs(got - wanted) <= limit), (check.get("name", check.get("expr")), got - wanted)


def opened(shared, data, page):
    session = evlite.Session(seed=1, quiet=True)
    session.run(f'wfcreate {page}\nimport "{shared}/eviews-results/time-series/{data}"')
    return session


@pytest.mark.parametrize("name", [*NAMED, *OTHERS.split()])
def test_case(shared, name):
    case = json.loads((shared / "eviews-results" / "time-series" / f"{name}.json").read_text())
    session = opened(shared, case["data"], case["page"])
    session.run("\n".join(case["commands"]))
    for check in case["checks"]:
        if "expr" in check:
            got = session.eval(check["expr"])
            got = got.loc[slice(*check["sample"].split())] if "sample" in check else got
            assert_close(got, check["value"], check)
        elif "table" in check:
            table = session.interpreter.get(check["table"])
            if numbers := check.get("cells"):
                assert_close([table.cells[r, c] for r, c, _ in numbers], [cell[2] for cell in numbers], check)
            assert [[r, c, table.cells.get((r, c))] for r, c, _ in check.get("text", [])] == check.get(
                "text", []
            )
            assert [table.rows, table.columns] == check.get("size", [table.rows, table.columns])
            assert table.rules == check.get("rules", table.rules)
    if named := [check for check in case["checks"] if "name" in check]:
        for got, check in zip(NAMED[name](session, session.interpreter.find("t")), named, strict=True):
            assert_close(got, check["value"], check)


# The rest are printed in the help of EViews 14, in its examples of VECs and of restricted VARs.
LISTS = "1 2 m1 gdp tb3 @exogsr ppi @exoglr tb10y @exogboth urate"


def test_a_restricted_vec(shared):
    session = opened(shared, "us.csv", "m 1959M01 1995M04")
    session.run(f"var u.ec(determ=csts) {LISTS}\nvar v\nv.append(coint) b(1,1)=1, b(1,2)=0.25, b(1,3)=0.5")
    session.run(f"v.ec(determ=csts, restrict) {LISTS}")
    assert session.eval("u.@cointvec(5,1)") == pytest.approx(-2.626517, abs=1e-6)
    assert session.eval("v.@cointvec")[3:, 0] == pytest.approx([94.02222, -209.8535], rel=1e-6)
    assert session.eval("v.@cointse(4,1)") == pytest.approx(18.4081, abs=1e-4)
    assert 68.76786 in [
        round(x, 5) for x in session.interpreter.view_of("v").cells.values() if type(x) is float
    ]


def test_the_summary_of_all_cases(shared):
    session = opened(shared, "us.csv", "m 1959M01 1995M04")
    session.run(f"var v.ec {LISTS}\nfreeze(t) v.coint(determsummary)")
    table = session.interpreter.get("t")
    assert cells(table, [13, 14], range(2, 7)) == [[2, 3, 3, 3, 3]] * 2
    akaike = [12.63906, 12.59869, 12.56945, 12.57102, 12.48747]
    assert cells(table, [26], range(2, 7))[0] == pytest.approx(akaike, abs=1e-5)


def test_the_criteria_of_a_restricted_var(shared):
    session = opened(shared, "us.csv", "m 1959M01 1995M04")
    session.run('smpl 1959 1989\nvar v.ls 1 4 ip m1 tb3 @restrict @vec(l1) = "na,0,0,na,na,0,na,na,na"')
    found = [session.eval(f"v.@{name}") for name in ("detresid", "logl", "aic", "sc", "ncoefs")]
    assert found == pytest.approx([0.314459, -1333.786, 7.444487, 7.826799, 36], rel=2e-6)
