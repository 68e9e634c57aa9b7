"""Each family of functions against a peer. Functions with no peer are in tests/programs/functions."""

import math
import re
from datetime import date, datetime
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from function_library import library_entries
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad

import evlite
from evlite.runtime import registry

NA = math.nan
X = pd.Series([NA, 3.0, 1.5, 4.0, 1.5, 9.0, NA, 2.5, 6.0, 5.0, 3.5, NA])
Y = pd.Series([2.0, 7.0, 1.0, 8.0, 2.0, 8.5, 1.0, 8.0, NA, 4.0, 5.0, 9.0])
Z = pd.Series([1.0, 2.0, 5.0, NA, 3.0, 3.5, NA, 0.5, 7.0, 6.0, 1.0, 2.0])


@pytest.fixture(scope="module")
def data():
    session = evlite.Session(seed=1)
    session.run("wfcreate q 2000 2002")
    session["x"], session["y"], session["z"] = X.to_numpy(), Y.to_numpy(), Z.to_numpy()
    session["m"] = np.column_stack([X, Y, Z])
    session.run("group g x y z")
    return session


def agrees(session, expression, expected, rtol=1e-10):
    assert_allclose(session.eval(expression), np.array(expected, float), rtol, 1e-13, err_msg=expression)


def call(name, *arguments):
    return f"{name}({', '.join('na' if a != a else str(a) for a in arguments)})"


ELEMENTWISE = {
    **{
        f"@{name}": (getattr(math, name), 0.3)
        for name in (
            "log",
            "exp",
            "sqrt",
            "log10",
            "log1p",
            "expm1",
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
        )
    },
    **{f"@{name}": (getattr(math, name), 0.3) for name in ("sinh", "cosh", "tanh", "asinh", "atanh")},
    **{f"@{name}": (getattr(math, name), 1.3) for name in ("acosh", "gamma", "erf", "erfc")},
    "@abs": (abs, -2),
    "@sign": (lambda x: -1, -2),
    "@inv": (lambda x: 0.25, 4),
    "@logit": (lambda x: 0.75, math.log(3)),
    "@log1pexp": (lambda x: x, 1000),
    "@atan2": (math.atan2, 1, -2),
    "@logx": (math.log, 256, 2),
    "@pow": (math.pow, 1, 0),
    "@round": (round, 2.567, 2),
    "@floor": (math.floor, -1.5),
    "@ceiling": (math.ceil, -1.5),
    "@mod": (math.fmod, -7, 4),
    "@pmax": (max, 1, 2),
    "@pmin": (min, 1, 2),
    "@between": (lambda *_: 1, 2, 1, 2),
    "@bounds": (lambda *_: 2, 5, 1, 2),
    "@emult": (lambda *_: 0, 0, 2),
    "@ediv": (lambda *_: 1.5, 3, 2),
    "@gammalog": (math.lgamma, 200),
    "@gammader": (lambda x: mpmath.diff(mpmath.gamma, x), 2.5),
    "@digamma": (mpmath.digamma, 2.5),
    "@trigamma": (lambda x: math.pi**2 / 6, 1),
    "@gammainc": (lambda x, a: 1 - (1 + x) * math.exp(-x), 3, 2),
    "@gammaincinv": (lambda p, a: -math.log(1 - p), 0.3, 1),
    "@beta": (lambda *_: 1 / 12, 2, 3),
    "@betalog": (lambda *_: -math.log(12), 2, 3),
    "@betainc": (lambda x, a, b: x**a, 0.3, 4, 1),
    "@betaincinv": (lambda p, a, b: p ** (1 / a), 0.3, 4, 1),
    "@fact": (math.factorial, 10),
    "@factlog": (lambda n: math.log(math.factorial(n)), 300),
    "@binom": (math.comb, 12, 5),
    "@binomlog": (lambda n, k: math.log(math.comb(n, k)), 500, 200),
    "@logcnorm": (lambda x: mpmath.log(mpmath.ncdf(x)), -40),
    "@chisq": (stats.chi2.sf, 90, 3),
    "@fdist": (stats.f.sf, 3.1, 3, 20),
    "@tdist": (lambda x, v: 2 * stats.t.sf(x, v), 2.1, 20),
    "@cbvnorm": (lambda x, y, r: 0.25 + math.asin(r) / (2 * math.pi), 0, 0, -0.6),
    "@dbvnorm": (lambda x, y, r: stats.multivariate_normal.pdf([x, y], cov=[[1, r], [r, 1]]), 1, -2, 0.6),
}
COMPARISONS = {"@elt": "100", "@ele": "110", "@eeq": "010", "@eneq": "101", "@ege": "011", "@egt": "001"}


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_elementwise(data, name):
    peer, first, *others = ELEMENTWISE[name]
    expected = float(peer(first, *others))
    agrees(data, call(name, first, *others), expected)
    agrees(data, call(name, f"@fill({first}, na)", *others), [expected, NA])
    for index in range(len(others)):
        agrees(data, call(name, first, *others[:index], NA, *others[index + 1 :]), NA)


@pytest.mark.parametrize("name", COMPARISONS)
def test_comparison_by_element(data, name):
    agrees(data, f"{name}(@fill(1, 2, 3, na), 2)", [*map(int, COMPARISONS[name]), NA])


@pytest.mark.parametrize(("x", "y", "r"), [(0.5, -1, 0.9), (-1, -2, -0.3), (0, -1, 0.5), (2, 0, 0.99)])
def test_bivariate_normal_probability(data, x, y, r):
    def slice_at(t):
        return (
            math.exp(-t * t / 2) * math.erfc((r * t - y) / math.sqrt(2 - 2 * r * r)) / math.sqrt(8 * math.pi)
        )

    agrees(data, call("@cbvnorm", x, y, r), quad(slice_at, -10, x, epsabs=1e-14, epsrel=1e-12)[0])


# Each gets a pandas Series without its NAs.
STATISTICS = {
    "obs": len,
    "sum": sum,
    "sumsq": lambda v: sum(v * v),
    "prod": math.prod,
    "mean": np.mean,
    "median": np.median,
    "max": max,
    "min": min,
    "var": lambda v: v.var(ddof=0),
    "varp": lambda v: v.var(ddof=0),
    "vars": pd.Series.var,
    "stdev": pd.Series.std,
    "stdevs": pd.Series.std,
    "stdevp": lambda v: v.std(ddof=0),
    "skew": lambda v: stats.skew(v) if v.nunique() > 1 else NA,
    "kurt": lambda v: stats.kurtosis(v, fisher=False) if v.nunique() > 1 else NA,
    "gmean": stats.gmean,
    "hmean": stats.hmean,
    "first": lambda v: v.iloc[0],
    "last": lambda v: v.iloc[-1],
    "ifirst": lambda v: v.index[0] + 1,
    "ilast": lambda v: v.index[-1] + 1,
    "imax": lambda v: v.idxmax() + 1,
    "imin": lambda v: v.idxmin() + 1,
    "nas": None,
}
PAIRS = {
    "cov": lambda x, y: np.mean((x - x.mean()) * (y - y.mean())),
    "covp": lambda x, y: np.mean((x - x.mean()) * (y - y.mean())),
    "covs": lambda x, y: np.cov(x, y)[0, 1] if len(x) > 1 else NA,
    "cor": lambda x, y: np.corrcoef(x, y)[0, 1] if len(x) > 1 else NA,
    "inner": np.dot,
}


def peer(stem, *columns):
    if stem == "nas":
        return np.isnan(columns[0]).sum()
    present = ~np.isnan(columns).any(axis=0)
    kept = [pd.Series(np.asarray(column))[present] for column in columns]
    return (STATISTICS | PAIRS)[stem](*kept) if present.any() or stem == "obs" else NA


def moving(stem, strict, *columns):
    padded = [np.r_[NA, NA, column] for column in columns]
    windows = [[column[row : row + 3] for column in padded] for row in range(len(X))]
    strict = strict and stem not in ("obs", "nas")
    return [NA if strict and np.isnan(window).any() else peer(stem, *window) for window in windows]


def forms(stem):
    """Name to (arguments, what the peer gives), for every use of a statistic that a function might be."""
    short, table = "av" if stem == "mean" else stem, np.column_stack([X, Y, Z])
    written, columns = ("x, y", (X, Y)) if stem in PAIRS else ("x", (X,))
    return {
        f"@{stem}": (written, lambda: peer(stem, *columns)),
        f"@mov{short}": (f"{written}, 3", lambda: moving(stem, True, *columns)),
        f"@m{short}": (f"{written}, 3", lambda: moving(stem, False, *columns)),
        f"@cum{stem}": ("x", lambda: [peer(stem, X[: row + 1]) for row in range(len(X))]),
        f"@cumb{stem}": ("x", lambda: [peer(stem, X[row:]) for row in range(len(X))]),
        f"@r{stem}": ("g", lambda: [peer(stem, row) for row in table]),
        f"@c{stem}": ("m", lambda: [peer(stem, column) for column in table.T]),
        f"@{stem}{'' if stem in ('obs', 'nas') else 's'}by": (
            "x, @quarter",
            lambda: [peer("vars" if stem == "var" else stem, X[row % 4 :: 4]) for row in range(len(X))],
        ),
    }


FORMS = {
    name: form
    for stem in STATISTICS | PAIRS
    for name, form in forms(stem).items()
    if registry.find("function", name)
}


@pytest.mark.parametrize("name", FORMS)
def test_statistic(data, name):
    arguments, expected = FORMS[name]
    agrees(data, f"{name}({arguments})", expected())


def test_moments_of_a_group_use_its_complete_rows(data):
    complete = pd.concat([X, Y, Z], axis=1).dropna()
    agrees(data, "@covs(g)", complete.cov())
    agrees(data, "@cor(m)", complete.corr())
    agrees(data, "@inner(g)", complete.T @ complete)


def test_running_variance_keeps_its_digits_far_from_zero(data):
    agrees(data, "@cumvars(x + 1e9)", X.expanding().var())


@pytest.mark.parametrize("p", [0, 0.1, 0.37, 0.5, 0.95, 1])
def test_quantile_methods(data, p):
    methods = (
        "hazen",
        "interpolated_inverted_cdf",
        "weibull",
        "normal_unbiased",
        "median_unbiased",
        "linear",
    )
    for letter, method in zip("rovbtg", methods, strict=True):
        agrees(data, f'@quantile(x, {p}, "{letter}")', np.nanquantile(X, p, method=method))
    running = [NA, *(np.nanquantile(X[:row], p, method="hazen") for row in range(2, 13))]
    agrees(data, f"@cumquantile(x, {p})", running)
    agrees(data, f"@cumbquantile(y, {p})", [np.nanquantile(Y[row:], p, method="hazen") for row in range(12)])


DISTRIBUTIONS = {
    "norm": ((), stats.norm),
    "tdist": ((4.5,), lambda: stats.t(4.5)),
    "logistic": ((), stats.logistic),
    "laplace": ((), stats.laplace),
    "ged": ((1.5,), lambda: stats.gennorm(1.5, scale=1 / stats.gennorm(1.5).std())),
    "extreme": ((), stats.gumbel_l),
    "chisq": ((3,), lambda: stats.chi2(3)),
    "gamma": ((2, 3), lambda: stats.gamma(3, scale=2)),
    "exp": ((2,), lambda: stats.expon(scale=2)),
    "fdist": ((3, 20), lambda: stats.f(3, 20)),
    "weib": ((2, 1.5), lambda: stats.weibull_min(1.5, scale=2)),
    "lognorm": ((1, 0.5), lambda: stats.lognorm(0.5, scale=math.e)),
    "pareto": ((2, 3), lambda: stats.pareto(3, scale=2)),
    "beta": ((2, 3), lambda: stats.beta(2, 3)),
    "unif": ((-1, 4), lambda: stats.uniform(-1, 5)),
    "poisson": ((4,), lambda: stats.poisson(4)),
    "binom": ((10, 0.3), lambda: stats.binom(10, 0.3)),
    "negbin": ((3, 0.4), lambda: stats.nbinom(3, 0.4)),
}


@pytest.mark.parametrize("stem", DISTRIBUTIONS)
def test_distribution(data, stem):
    parameters, make = DISTRIBUTIONS[stem]
    law, points, chances = make(), [-2, 0, 0.4, 1, 2.5, 3, 30, NA], [1e-9, 0.05, 0.5, 0.999, 1.5, NA]
    x, p, is_count = call("@fill", *points), call("@fill", *chances), hasattr(law, "pmf")
    agrees(data, call(f"@c{stem}", x, *parameters), law.cdf(points))
    assert_allclose(data.eval(call(f"@c{stem}", x, *parameters, 1)), law.sf(points), 1e-10)
    agrees(data, call(f"@d{stem}", x, *parameters), law.pmf(points) if is_count else law.pdf(points))
    agrees(data, call(f"@q{stem}", p, *parameters), law.ppf(chances), 1e-8)
    for index in range(len(parameters)):
        missing = (*parameters[:index], NA, *parameters[index + 1 :])
        for letter in "cdq":
            agrees(data, call(f"@{letter}{stem}", 0.5, *missing), NA)
        agrees(data, call(f"@r{stem}", *missing), NA)
    if parameters:
        agrees(data, call(f"@c{stem}", 0.5, *parameters[:-1], -3), NA)


@pytest.mark.parametrize("stem", DISTRIBUTIONS)
def test_draws_follow_their_distribution(session, stem):
    parameters, make = DISTRIBUTIONS[stem]
    session.run(f"wfcreate u 4000\nseries x = {call(f'@r{stem}', *parameters).removesuffix('()')}")
    law, draws = make(), session["x"].to_numpy()
    points = law.ppf([0.1, 0.3, 0.5, 0.7, 0.9])
    assert_allclose(
        (draws[:, None] <= points).mean(axis=0), law.cdf(points), atol=0.03
    )  # 3.8 standard errors


COVARIANCE = np.array([[4.0, 1.2], [1.2, 1.0]])
GIVEN = {
    "": COVARIANCE,
    "c": np.linalg.cholesky(COVARIANCE),
    "i": np.linalg.inv(COVARIANCE),
    "ic": np.linalg.cholesky(np.linalg.inv(COVARIANCE)),
}


@pytest.mark.parametrize("form", GIVEN)
def test_multivariate(session, form):
    session.run("wfcreate u 1")
    session["s"] = GIVEN[form]
    assert_allclose(np.cov(session.eval(f"@rmvnorm{form}(s, 40000)").T), COVARIANCE, rtol=0.04)
    assert session.eval(f"@rmvnorm{form}(s)").shape == (2,)
    agrees(
        session, f"@dmvnorm{form}(@fill(1, -1), s)", stats.multivariate_normal.pdf([1, -1], cov=COVARIANCE)
    )
    agrees(session, f"@dmvnorm{form}(@fill(1, na), s)", NA)
    assert_allclose(session.eval(f"@rwish{form}(s, 1e6)") / 1e6, COVARIANCE, rtol=0.01)
    assert_allclose(session.eval(f"@riwish{form}(s, 1e6)") * 1e6, COVARIANCE, rtol=0.01)
    with pytest.raises(evlite.EvliteError, match="NA found in matrix"):
        session.eval(f"@rmvnorm{form}(s*na)")


def test_wishart_means_with_few_degrees_of_freedom(session):
    session.run("wfcreate u 1\nmatrix(2, 2) w\nmatrix(2, 2) iw")
    session["s"] = COVARIANCE
    session.run("for !i = 1 to 1000\nw = w + @rwish(s, 3)\niw = iw + @riwish(s, 10)\nnext")
    assert_allclose(session["w"] / 1000, stats.wishart(3, COVARIANCE).mean(), rtol=0.12)
    assert_allclose(session["iw"] / 1000, stats.invwishart(10, COVARIANCE).mean(), rtol=0.12)


def test_random_matrices(session):
    session.run("wfcreate u 2000\nseries u = @rnd\nvector v = @range(1, 50)")
    assert stats.kstest(session["u"], "uniform").pvalue > 0.001
    assert stats.kstest(session.eval("@mrnd(50, 40)").ravel(), "uniform").pvalue > 0.001
    assert stats.kstest(session.eval("@mnrnd(50, 40)").ravel(), "norm").pvalue > 0.001
    shuffled = session.eval("@permute(v)").tolist()
    assert shuffled != sorted(shuffled) == list(range(1, 51))
    blocks = session.eval("@resample(v, 10, 5)").reshape(12, 5)
    assert (np.diff(blocks) == 1).all()
    agrees(session, "@resample(@fill(1, na, 3), 1, 1, @unitvector(3, 2))", [NA] * 4)


def test_clock(session):
    before = datetime.now()
    number, day, time = session.eval("@now"), session.eval('@strnow("YYYY-MM-DD")'), session.eval("@time")
    moments = before, datetime.now()
    assert int(number) in [moment.toordinal() - 1 for moment in moments]
    assert day in [f"{moment:%Y-%m-%d}" for moment in moments]
    assert time in [f"{moment:%H:%M}" for moment in moments]


@given(st.dates(date(1700, 1, 1), date(2200, 1, 1)), st.integers(-300, 300))
def test_dates_agree_with_pandas(data, day, steps):
    number = day.toordinal() - 1
    assert data.eval(f'@datestr({number}, "Weekday DD Mon YYYY DDD")') == f"{day:%A %d %b %Y %j}"
    assert data.eval(f'@dateval("{day:%B %d, %Y}")') == data.eval(f'@dateval("{day}")') == number
    later = (pd.Timestamp(day) + pd.DateOffset(months=steps)).toordinal() - 1
    assert data.eval(f'@dateadd({number}, {steps}, "mm")') == later
    assert data.eval(f'@datediff({later}, {number}, "mm")') == steps or (steps < 0 and day.day > 28)
    if steps:
        business = (pd.Timestamp(day) + pd.offsets.BDay(steps)).toordinal() - 1
        assert data.eval(f'@dateadd({number}, {steps}, "b", 1)') == business


def test_every_function_has_a_test():
    tested = {*ELEMENTWISE, *COMPARISONS, *FORMS}
    tested |= {f"@{letter}{stem}" for letter in "cdqr" for stem in DISTRIBUTIONS}
    tested |= {
        f"@{stem}{form}"
        for stem in ("rmvnorm", "dmvnorm", "rwish", "riwish", "dwish", "diwish")
        for form in GIVEN
    }
    texts = [path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_*.py")]
    for path in (Path(__file__).parents[1] / "programs").rglob("*.prg"):
        texts += re.findall(r"' check: (.*) => ", path.read_text(encoding="utf-8"))
    tested |= set(re.findall(r"@\w+|\bd(?:log)?(?=\()", " ".join(texts)))
    named = [entry for entry in library_entries() if entry.kind in ("function", "member")]
    assert [entry.name for entry in named if not tested.intersection(entry.names)] == []
