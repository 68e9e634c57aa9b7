"""Equations that EViews estimated, from default starts. The tolerances are those that come with the cases."""

import json

import numpy as np
import pandas as pd
import pytest

import evlite

CASES = """
    bq.eq1 bq.eq2 bq.iv_first chomoreno.eq1 chomoreno.eq2 chomoreno.eq3 gali.eq1 gali.eq3 peersman.eq2
    peersman.eq4 svaroz.iv_mle_eqn_1 svaroz.iv_mle_eqn_2 cigarettes.white cigarettes.ar1
    savings.ar_1_model savings.arma_2_2_model johnson.eq_arma housing.sar
    bolivia.eq01 bolivia.modelo_elegido simulated.eviews_equation spx.garch spx.egarch_t
    grades.eq_logit grades.eq_probit affairs.eq_bin bq.l_fiml_8
""".split()  # noqa: SIM905
LABELS = {"avg_logl": "Avg. log likelihood", "mcfadden_r2": "McFadden R-squared"}


def estimated(shared, name):
    folder = shared / "eviews-results" / "equations"
    case, session = json.loads((folder / f"{name}.json").read_text()), evlite.Session(quiet=True)
    session.run(f"wfcreate {case['workfile']}")
    data = pd.read_csv(folder / case["data"])
    for column in data.columns[1:]:
        session[column] = data[column].to_numpy(float)
    session.run(f"smpl {case['sample']}")
    if "logl" in case:
        session.run("logl eq\n" + "".join(f"eq.append {line}\n" for line in case["logl"]))
        session.run("param " + " ".join(map("{} {}".format, case["labels"], case["start"])))
    session.run(f"{'' if 'logl' in case else 'equation '}eq.{case['command']}\nfreeze(out) eq.output")
    return case, session


def statistic(session, name):
    if name not in LABELS:
        return session.eval(f"eq.@{name}")
    cells = session["out"].to_numpy().ravel().tolist()
    position = [str(cell).strip() for cell in cells].index(LABELS[name])
    return next(cell for cell in cells[position:] if isinstance(cell, float) and cell == cell)


def allowed(case, key):
    return max(10 * case["reproduced"].get(key, 0), 1e-9)


@pytest.mark.parametrize("name", CASES)
def test_estimates_and_statistics(shared, name):
    case, session = estimated(shared, name)
    errors, values = np.array(case["stderrs"]), session.eval("eq.@coefs")
    distance = allowed(case, "optimum")
    if case["precision"] == "stored":
        assert np.abs((values - case["coefs"]) / errors).max() <= distance
        gaps = (session.eval("eq.@coefcov") - np.array(case["covariance"])) / np.outer(errors, errors)
        # Away from EViews' own estimates, the covariance and the statistics move with the distance.
        assert np.abs(gaps).max() <= allowed(case, "covariance") + distance
        expected = {"rel": allowed(case, "stats") + distance, "abs": 1e-12}
    else:
        vintage = case["precision"] != "printed"
        np.testing.assert_allclose(values, case["coefs"], rtol=1e-6, atol=3e-4 if vintage else 1e-6)
        np.testing.assert_allclose(session.eval("eq.@tstats"), case["tstats"], rtol=allowed(case, "tstats"))
        expected = {"rel": 2e-3} if vintage else {"rel": 1e-6, "abs": 1e-6}
    for key, value in case["stats"].items():
        assert statistic(session, key) == pytest.approx(value, **expected), key

    first_column = session["out"].iloc[:, 0].tolist()
    assert [cell for cell in first_column if cell in case["labels"]] == case["labels"]
    for row, line in enumerate(case.get("heading", []), start=3):
        if line.startswith(("Sample", "Included", "MA Backcast", "d.f.", "Evaluation")):
            assert line in first_column[row : row + 2]
        if line.startswith("Convergence"):
            assert any(str(cell).startswith("Convergence achieved") for cell in first_column)


@pytest.mark.parametrize("name", ["savings.ar_1_model", "housing.sar", "bolivia.modelo_elegido"])
def test_forecasts(shared, name):
    case, session = estimated(shared, name)
    forecast = case["forecast"]
    session.run(f"smpl {forecast['sample']}\neq.forecast(f=na) f se")
    if "values" in forecast:
        np.testing.assert_allclose(session["f"].dropna(), forecast["values"], rtol=1e-7)
        np.testing.assert_allclose(session["se"].dropna(), forecast["stderrs"], rtol=1e-6)
    else:
        accuracy = [session.eval(f"@{key}({forecast['of']}, f)") for key in ("rmse", "mae")]
        np.testing.assert_allclose(accuracy, [forecast["rmse"], forecast["mae"]], rtol=2e-3)


@pytest.mark.parametrize("name", ["bolivia.modelo_elegido", "simulated.eviews_equation", "johnson.eq_arma"])
def test_the_cells_and_text_of_an_arma_equation(shared, name):
    case, session = estimated(shared, name)
    out, count = session["out"], len(case["coefs"])
    out.index -= "BACKCAST" in case["representation"]  # which has a heading line of its own
    assert session.eval("eq.@esteq").replace(" ", "") == case["representation"].replace(" ", "")
    assert (out.loc[9, 1], out.loc[11, 1], out.loc[12 + count, 1]) == (
        "Variable",
        case["labels"][0],
        "R-squared",
    )
    assert out.loc[(first := 19 + count + ("f" in case["stats"])), 1] == "Inverted AR Roots"
    texts = [text for text in out.loc[first:, 2:].to_numpy().ravel() if isinstance(text, str) and "." in text]
    shown = [complex(text.strip().replace("i", "j")) for text in texts]
    expected = [complex(*root) for roots in case["roots"].values() for root in roots]
    np.testing.assert_allclose(np.real(shown), np.real(expected), atol=0.00501)
    np.testing.assert_allclose(np.abs(np.imag(shown)), np.abs(np.imag(expected)), atol=0.00501)
