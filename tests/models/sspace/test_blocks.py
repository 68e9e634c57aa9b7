"""Blocks, against published figures and direct algebra."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import multivariate_normal
from sspaces import LATENT_RISK, define, frozen, on_arrays, opened

import evlite


def reported(session):
    derived = session["ss"].results.derived
    return dict(zip(derived.names, derived.values, strict=True))


def fixed_coefficients(*names):
    return [f"@state {name} = {name}(-1)" for name in names]


def test_nile():
    session = opened(
        "nile.csv",
        ["@block level(1) type=rw cov(g)", "state noise(1) cov(i) TYPE=WN;", "volume = level + noise[1]"],
    )
    session.run("ss.ml")
    assert session.eval("ss.@logl") == pytest.approx(-632.5456, abs=5e-5)
    assert list(reported(session).values()) == pytest.approx([1469.18, 15098.5], rel=4e-6)
    assert not session["c"].any()
    # By the delta method a variance's standard error is the same in any parametrisation.
    errors = session["ss"].results.derived.standard_errors
    define(session, ["volume = level + [var=c(2)]", "@state level = level(-1) + [var=c(1)]"], "plain")
    session.run("plain.ml(init=exact)")
    assert errors == pytest.approx(session.eval("plain.@stderrs"), rel=1e-5)


@pytest.mark.parametrize(
    ("end", "expected", "variances"),
    [
        (1960, 228.1601, [2.98278e-4, 3.5577e-6, 2.34356e-4]),
        (1958, 180.6262, [4.03136e-4, 3.4984e-6, 1.86855e-4]),
    ],
)
def test_airline(end, expected, variances):
    lines = ["@block trend(1) type=ll cov(i)", "@block season(1) type=season(length=12) cov(i)"]
    session = opened(
        "airline.csv", [*lines, "@block noise(1) type=wn cov(i)", "log(passengers) = trend + season + noise"]
    )
    session.run(
        f"smpl 1949 {end}\nss.ml\nss.makecomponents\nseries gap = log(passengers) - trend - season - noise"
    )
    assert session.eval("ss.@logl") == pytest.approx(expected, abs=5e-5)
    assert list(reported(session).values()) == pytest.approx(variances, rel=3e-5)
    assert session["gap"].abs().max() < 1e-9
    session.run("ss.makestates(t=smoothse) *_rmse")
    np.testing.assert_allclose(session["trend_slope_se"], session["trend_slope1_rmse"])


def test_seatbelts_drivers():
    lines = [
        "@block level(1) type=rw cov(g)",
        "@block season(1) type=season(length=12) cov(g)",
        "@block noise(1) type=wn cov(g)",
    ]
    lines += [
        "log(drivers) = level + season + petrol*log(petrolprice) + belt*law + noise",
        *fixed_coefficients("petrol", "belt"),
    ]
    session = opened("uk_seatbelts.csv", lines)
    session.run("ss.ml")
    # From statsmodels on this file. Another copy of the data gives 188.6442.
    assert session.eval("ss.@logl") == pytest.approx(188.644325, abs=1e-6)
    # The published seasonal variance is 1.161438e-6 and the recomputed one 1.1620e-6.
    level, season, noise = reported(session).values()
    assert [level, noise] == pytest.approx([0.00026767, 0.00378625], rel=1e-4)
    assert 1.161438e-6 <= season <= 1.1620e-6
    assert session.eval("ss.@final_state")[-2:] == pytest.approx([-0.29140, -0.23773], abs=1e-5)


def test_seatbelts_front_and_rear():
    lines = [
        "@block noise(2) type=wn cov(g)",
        "@block level(2) type=rw cov(g)",
        "@block season(2) type=season(length=12)",
    ]
    for i, seat in enumerate(("front", "rear"), 1):
        lines.append(
            f"log({seat}) = noise[{i}] + level[{i}] + season[{i}] + p{i}*log(petrolprice) + "
            f"k{i}*log(kms) + b{i}*law"
        )
        lines += fixed_coefficients(f"p{i}", f"k{i}", f"b{i}")
    session = opened("uk_seatbelts.csv", lines)
    session.run("ss.ml")
    assert session.eval("ss.@logl") == pytest.approx(349.4631, abs=2e-4)
    found = reported(session)
    assert [found[f"{name} variance {i}"] for name in ("NOISE", "LEVEL") for i in (1, 2)] == pytest.approx(
        [0.005402166, 0.008566858, 0.0002556392, 0.0002319561], rel=2e-3
    )
    assert found["NOISE correlation 1,2"] == pytest.approx(
        0.004449533 / (0.005402166 * 0.008566858) ** 0.5, rel=1e-3
    )
    assert session.eval("ss.@final_state")[-4] == pytest.approx(-0.337046, abs=1e-4)


def test_seatbelts_quarterly_with_a_common_level():
    monthly = opened("uk_seatbelts.csv")
    means = {seat: np.log(monthly[seat].to_numpy()).reshape(64, 3).mean(axis=1) for seat in ("front", "rear")}
    lines = [
        "@block noise(2) type=wn cov(g)",
        "@block level(2) type=rw cov(rank=1)",
        "@block season(2) type=season(length=4)",
    ]
    lines += [
        "front = noise[1] + level[1] + season[1] + shift*step",
        "rear = noise[2] + level[2] + season[2]",
    ]
    session = on_arrays(lines + fixed_coefficients("shift"), step=np.arange(64) >= 56, **means)
    session.run("ss.ml")
    assert session.eval("ss.@logl") == pytest.approx(166.1575, abs=2e-4)
    assert np.abs(session.eval("ss.@coefs")) == pytest.approx(
        [0.03615, 0.03380, 0.04620, 0.03752, 0.02230], abs=2e-5
    )
    assert session.eval("ss.@final_state")[-1] == pytest.approx(-0.40836, abs=2e-5)


def test_undamped_cycle_agrees_with_kfas():
    unemployment = sm.datasets.macrodata.load_pandas().data["unemp"]
    lines = ["@block cycle(1) type=cycle(rho=1 period=10) cov(i)=(0.1)", "y = cycle[1] + [var=37.57197079]"]
    session = on_arrays(lines, y=unemployment)
    session.run("ss.ml")
    assert session.eval("ss.@logl") == pytest.approx(-656.6568684, abs=1e-7)


def test_latent_risk_agrees_with_the_hand_written_form(shared):
    lines = ["@block trend(2) type=ll(slopecov(g)) cov(g)", "@block noise(2) type=wn cov(g)"]
    lines += [
        "@signal log(vehkm) = trend[1] + noise[1]",
        "@signal log(killed) = trend[1] + trend[2] + noise[2]",
    ]
    session = opened(shared / "data" / "us_road_1965_2008.csv", lines)
    define(session, LATENT_RISK, "paper")
    session.run("ss.ml(starts=50)\npaper.ml(init=exact, starts=50)")
    assert session.eval("ss.@logl") == pytest.approx(session.eval("paper.@logl"), abs=1e-7)
    blocks, paper = (
        frozen(session, f"{name}.structure(c, v)").loc[3:, 2:].to_numpy(float) for name in ("ss", "paper")
    )
    order = [0, 2, 1, 3, 4, 5]
    np.testing.assert_allclose(blocks[:6, :6], paper[order][:, order], atol=1e-8)


def test_damped_cycle_is_its_autocovariance():
    y = np.random.default_rng(0).normal(size=(15, 2))
    lines = ["@block w(2) type=cycle(rho=0.8, period=7) cov(g)=(2 1 1 3)", "a = w[1]", "b = w[2]"]
    session = on_arrays(lines, a=y[:, 0], b=y[:, 1])
    session.run("ss.ml")
    lag = np.abs(np.subtract.outer(np.arange(15), np.arange(15)))
    covariance = np.kron(0.8**lag * np.cos(2 * np.pi * lag / 7), [[2, 1], [1, 3]]) / (1 - 0.64)
    assert session.eval("ss.@logl") == pytest.approx(
        multivariate_normal(cov=covariance).logpdf(y.ravel()), abs=1e-9
    )


def irregular(lines, days, y):
    session = evlite.Session.from_frame(
        pd.DataFrame({"y": y}, index=pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"))
    )
    define(session, lines)
    return session


DAYS = np.array([0, 1, 3, 4, 9, 10, 11, 17, 19, 26, 27, 30])


def test_continuous_cycle_is_its_autocovariance():
    y = np.random.default_rng(0).normal(size=12)
    session = irregular(["@block w(1) type=cycle(ct rho=0.9 period=1.7) cov(g)=(2)", "y = w"], DAYS, y)
    session.run("ss.ml")
    gap = np.abs(np.subtract.outer(DAYS, DAYS))
    covariance = 2 / (-2 * np.log(0.9)) * 0.9**gap * np.cos(2 * np.pi * gap / 1.7)
    assert session.eval("ss.@logl") == pytest.approx(multivariate_normal(cov=covariance).logpdf(y), abs=1e-9)
    define(session, ["@block w(1) type=rw cov(g)", "y = w"])
    with pytest.raises(evlite.EvliteError, match="needs regularly spaced dates"):
        session.run("ss.ml")


def test_a_cycle_is_found_without_starting_values():
    rng, state, values = np.random.default_rng(1), np.zeros(2), []
    turn = 0.95 * np.array(
        [[np.cos(np.pi / 10), np.sin(np.pi / 10)], [-np.sin(np.pi / 10), np.cos(np.pi / 10)]]
    )
    for _ in range(600):
        state = turn @ state + rng.normal(size=2)
        values.append(state[0] + rng.normal())
    session = on_arrays(
        ["@block w(1) type=cycle cov(i)", "@block e(1) type=wn cov(i)", "y = w + e"], y=values
    )
    session.run("ss.ml")
    assert [reported(session)[name] for name in ("W damping", "W period")] == pytest.approx(
        [0.95, 20], rel=0.06
    )


def test_a_listed_variance_is_dated_by_its_shock():
    y, v = np.array([0.5, -1, 2]), np.array([1.0, 4, 9])
    session = on_arrays(["@block e(1) type=wn cov(i)=(v)", "y = e"], y=y, v=v)
    session.run("ss.ml")
    assert session.eval("ss.@logl") == pytest.approx(multivariate_normal(cov=np.diag(v)).logpdf(y))


def test_free_form_block_is_what_it_lists(capsys):
    y = np.random.default_rng(0).normal(size=20)
    block = "@block b(3) t(g)=(0.5 . unset, 0 rho 1, 0 0 1) cov(d)=(1 2 0) cov1(g)=(4 1 1 3) a1(1)"
    session = on_arrays([block, "y = b[1] + b[2]"], y=y)
    plain = ["y = s1 + s2", "@state s1 = 0.5*s1(-1) + [var=1]", "@state s2 = rho*s2(-1) + s3(-1) + [var=2]"]
    define(session, [*plain, "@state s3 = s3(-1)", "@vprior v"], "plain")
    session.run("scalar rho = 0.3\nsym(3) v\nv.fill 4, 1, 0, 3, 0, na\nss.ml\nplain.ml(init=exact)")
    assert session.eval("ss.@logl") == pytest.approx(session.eval("plain.@logl"), abs=1e-10)
    assert "UNSET is not defined, so it is a structural zero" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        "type=wn cov(g)",
        "type=rw cov(rank=1)",
        "type=rw cov(d)=(x^2, 2*c(1)^2)",
        "type=ll(slopecov(d)) cov(i)",
        "type=season(length=5) cov(g)",
        "type=season(length=4) cov(d)",
        "type=cycle cov(g)",
        "type=cycle(rho=1 period=c(2)) cov(i)",
        "t(g) cov(g) cov1(d)",
        "t(i)=(0.9*x) cov(i) cov1(i) a1(1)",
        "type=cycle(ct) cov(i)",
        "type=cycle(ct rho=1) cov(i)",
    ],
)
def test_expanded_and_fixed_forms_have_the_same_likelihood(options):
    rng = np.random.default_rng(0)
    if "ct" in options:
        session = irregular([f"@block b(1) {options}", "y = b + [var=1]"], DAYS, rng.normal(size=12))
    else:
        lines = [
            f"@block b(2) {options}",
            "y = b[1] + lagged + [var=1]",
            "z = b[2] + [var=exp(c(1))]",
            "@state lagged = b[2](-1)",
        ]
        session = on_arrays(lines, y=rng.normal(size=25), z=rng.normal(size=25), x=rng.uniform(0.5, 1, 25))
    session.run("param c(1) 0.3 c(2) 6\nss.ml(m=2)\nfreeze(program) ss.expand")
    program = "\n".join(session["program"].lines)
    assert "@block" not in program and "$" not in program and "@lag" not in program
    session.run(f"{program}\nss_plain.ml(m=0, init=exact)\nss.makefilter known\nknown.ml")
    assert session.eval("ss_plain.@logl") == pytest.approx(session.eval("ss.@logl"), abs=1e-9)
    assert session.eval("known.@logl") == pytest.approx(session.eval("ss.@logl"), abs=1e-7)
    assert session.eval("known.@ncoefs") == 0


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("b type=rw", "needs a name and a dimension"),
        ("b(0) type=rw", "dimension must be a whole number"),
        ("b(2) type=trend", "Unknown block type"),
        ("b(2) cow(g)", "Did you mean cov?"),
        ("b(2) cov(g) cov(d)", "given twice"),
        ("b(2) cov", "COV needs a form"),
        ("b(2) t(rank=1)", "RANK= goes only with the general form"),
        ("b(2) cov(d rank=1)", "RANK= goes only with the general form"),
        ("b(2) cov(rank=3)", "from 1 to 2"),
        ("b(2) cov(rank=1)=(1 2)", "cannot take a list"),
        ("b(2) t(d)=(1 2 3)", "needs 2 elements, but has 3"),
        ("b(2) t(g)=(1 2)", "needs 4 elements"),
        ("b(2) cov(i)=(1 2)", "needs 1 element"),
        ("b(2) cov1(d)=(1 2) a1(1)", "only the states that A1 leaves"),
        ("b(2) a1(3)", "from 1 to 2"),
        ("b(2) cov1(rank=1) a1(1)", "A1 cannot be used together"),
        ("b(2) cov(g)=(1 2 2 1)", "not positive semidefinite"),
        ("b(2) cov(g)=(1 0.2 0.3 1)", "not symmetric"),
        ("b(2) cov(g)=(1 c(1) c(2) 1)", "not symmetric"),
        ("b(2) cov(d)=(1 .)", "unset or NA"),
        ("b(2) cov(d)=(1 nowhere)", "NOWHERE is not defined"),
        ("b(2) cov1(i)=(x)", "COV1 must be constant"),
        ("b(2) type=season", "needs its LENGTH"),
        ("b(2) type=season(length=1)", "LENGTH of a season"),
        ("b(2) type=cycle(ct)", "must have dimension 1"),
        ("b(2) type=cycle(rho=1.1)", "RHO must be above 0 and at most 1"),
        ("b(2) type=cycle(period=2)", "must be larger than 2"),
        ("b(1) type=cycle(ct period=0)", "must be larger than 0"),
        ("b(2) type=rw(length=3)", "Unknown block option LENGTH"),
        ("b(1) type=rw cov(g)", "whose dimension is 1"),
        ("other(2) type=rw", "B is not a block"),
        ("b(500) type=season(length=500)", "the limit is"),
    ],
)
def test_each_rule_has_its_error(block, message):
    signal = "y = b[1] + [var=1]" if "ct " in block else "y = b[2] + [var=1]"
    session = on_arrays([f"@block {block}", signal], y=[1, 2, 4, 3], x=[1, 2, 3, 4])
    with pytest.raises(evlite.EvliteError) as caught:
        session.run("ss.ml")
    assert message in caught.value.message


def test_a_listed_covariance_stays_valid_while_it_is_estimated():
    rng = np.random.default_rng(0)
    common = rng.normal(size=60)
    lines = ["@block b(2) type=wn cov(g)=(1 c(1) c(1) 1)", "y = b[1] + [var=4]", "z = b[2] + [var=4]"]
    session = on_arrays(lines, y=2 * common, z=2 * common + rng.normal(size=60))
    session.run("ss.ml")
    assert 0.99 < session.eval("c(1)") < 1 + 1e-6


def test_a_large_listed_covariance_stays_valid():
    """Equal correlations among eight series cannot go below -1/7, though these data want them to."""
    shocks = np.random.default_rng(0).normal(size=(8, 60))
    entries = " ".join("1" if i == j else "c(1)" for i in range(8) for j in range(8))
    lines = [f"@block b(8) type=wn cov(g)=({entries})", *(f"y{i} = b[{i + 1}] + [var=2]" for i in range(8))]
    session = on_arrays(lines, **{f"y{i}": 2 * row for i, row in enumerate(shocks - shocks.mean(axis=0))})
    session.run("ss.ml")
    assert session.eval("c(1)") == pytest.approx(-1 / 7, abs=1e-6)


NOISY_LEVEL = [
    "@block level(1) type=rw cov(i)=(1)",
    "@block noise(1) type=wn cov(i)=(4)",
    "y = level + noise",
]


def test_a_forecast_prior_replaces_a_blocks_own_start():
    session = on_arrays(NOISY_LEVEL, y=[1, 3, 2])
    session.run("ss.ml\nsym(2) v\nv(1,1) = 9\nss.forecast(i=u, vprior=v) @signalse se")
    assert session["se"].tolist() == pytest.approx(np.sqrt([9, 14, 15]))


def test_a_smoothed_start_with_signals_that_have_no_noise_of_their_own():
    session = on_arrays(NOISY_LEVEL, y=[1, 3, 2, 5])
    session.run("ss.ml\nsmpl 2 4\nss.forecast(m=s, i=s) @signal fitted")
    assert session["fitted"].tolist()[1:] == pytest.approx([3, 2, 5])


def test_a_component_never_overwrites_a_signal(capsys):
    session = on_arrays(["@block y(1) type=rw cov(i)=(1)", "y = y[1] + [var=1]"], y=[1, 3, 2])
    session.run("ss.ml")
    assert "Y is both a block and a series" in capsys.readouterr().err
    with pytest.raises(evlite.EvliteError, match="would overwrite the signal Y"):
        session.run("ss.makecomponents")


def test_a_variance_shared_by_many_states_is_reported_once():
    y = np.tile([1, -2, 3, -2], 15) + (-1) ** (np.arange(60) // 4) * np.random.default_rng(0).random(60)
    session = on_arrays(["@block s(1) type=season(length=4) cov(i)", "y = s + [var=exp(c(1))]"], y=y)
    session.run("ss.ml")
    assert " ".join(session["ss"].results.notes).count("ran to zero") == 1
