"""ml(starts=)."""

import _thread
import threading
from contextlib import nullcontext

import numpy as np
import pytest
from clusters import cluster  # noqa: F401
from sspaces import LATENT_RISK, LOCAL_LEVEL, define, frozen, notes, on_arrays, opened

import evlite
from evlite.numerics.maximiser import multistart
from evlite.runtime.console import Console

TWO_PEAKS = ["y = @cos(c(1)*@trend) + [var=1]"]


def two_peaks():
    t = np.arange(40)
    return on_arrays(TWO_PEAKS, y=2 * np.cos(0.5 * t) + np.cos(1.2 * t))


def test_the_result_does_not_depend_on_the_workers():
    found = []
    for jobs in (1, 2, 5):
        session = opened("nile.csv", LOCAL_LEVEL)
        session.run(f"param c(1) 3 c(2) 4\nss.ml(starts=40, seed=9, jobs={jobs})")
        found.append(np.append(session.eval("ss.@starts"), session.eval("ss.@coefs")))
    assert np.array_equal(found[0], found[1]) and np.array_equal(found[0], found[2])
    starts = session.eval("ss.@starts")
    assert starts.shape == (40, 8)
    assert starts[0, 4:6].tolist() == [3, 4]
    assert starts[1:, 4:6].min() > 0 and starts[1:, 4:6].max() < np.log(session["volume"].diff().var()) + 0.1


def test_optima_are_counted_and_the_best_is_kept():
    session = two_peaks()
    session.run("param c(1) 1.2\nmatrix(4, 1) given\ngiven.fill 0.51, 1.21, 0.49, 1.19\nss.ml(starts=given)")
    assert session.eval("c(1)") == pytest.approx(0.5, abs=0.01)
    assert session.eval("ss.@starts")[:, 3].tolist() == [2, 1, 2, 1, 2]
    table = frozen(session, "ss.optima")
    assert table.loc[3:4, 3].tolist() == [2, 3]
    assert table.loc[3, 2] == pytest.approx(session.eval("ss.@logl"))


def test_ranges_bound_the_draws():
    session = two_peaks()
    session.run("matrix(1, 2) r\nr.fill 1.15, 1.25\nparam c(1) 1.2\nss.ml(starts=30, ranges=r)")
    drawn = session.eval("ss.@starts")[:, 4]
    assert 1.15 <= drawn.min() < 1.17 and 1.23 < drawn.max() <= 1.25


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("starts=0", "1 or more"),
        ("seed=1", "goes with starts"),
        ("starts=c, ranges=c", "starts= is a matrix"),
        ("starts=5, ranges=c", "C(1)"),
        ("starts=1e9", "limit"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(evlite.EvliteError) as caught:
        two_peaks().run(f"ss.ml({options})")
    assert message in caught.value.message


def test_latent_risk_from_zeros(shared):
    session = opened(shared / "data" / "us_road_1965_2008.csv", LATENT_RISK)
    session.run("ss.ml(starts=100, seed=1)")
    assert session.eval("ss.@logl") == pytest.approx(153.419213, abs=1e-6)
    assert session.eval("ss.@starts")[:, 1].sum() >= 95


def test_ctrl_c_keeps_the_best_so_far(monkeypatch):
    fit_into, done, lock = multistart._fit_into, [], threading.Lock()

    def counted(*arguments):
        fit_into(*arguments)
        with lock:
            done.append(1)
            if len(done) == 20:
                _thread.interrupt_main()

    monkeypatch.setattr(multistart, "_fit_into", counted)
    session = opened("uk_seatbelts.csv")
    define(
        session,
        [
            "@block t(1) type=ll(slopecov(i)) cov(i)",
            "@block s(1) type=season(length=12) cov(i)",
            "kms = t + s + [var=exp(c(1))]",
        ],
    )
    with pytest.raises(KeyboardInterrupt):
        session.run("ss.ml(starts=5000)")
    starts = session.eval("ss.@starts")
    assert 20 <= len(starts) < 5000
    assert session.eval("ss.@logl") == pytest.approx(starts[starts[:, 1] == 1, 0].max())
    assert "interrupted" in notes(session)


def test_a_cluster_that_loses_a_worker_gives_the_same_result(cluster):  # noqa: F811
    class Killing(Console):
        killed = False

        def progress(self, label, total):
            def report(done):
                if done > 20 and not self.killed:
                    self.killed = True
                    cluster.kill_worker()

            return nullcontext(report)

    console = Killing(quiet=True)
    local, remote = (
        opened("nile.csv", LOCAL_LEVEL),
        opened("nile.csv", LOCAL_LEVEL, cluster=cluster.address, console=console),
    )
    for session in (local, remote):
        session.run("ss.ml(starts=200, seed=3)")
    assert console.killed
    assert np.array_equal(local.eval("ss.@starts"), remote.eval("ss.@starts"))


@pytest.mark.parametrize("options", ["", ", starts=4"])
def test_an_exact_search_from_a_unit_root_ends_with_the_stationary_likelihood(options):
    y = np.random.default_rng(0).normal(size=40)
    session = on_arrays(["y = s", "@state s = c(1)*s(-1) + [var=1]"], y=y)
    session.run(f"param c(1) 1\nss.ml(init=exact{options})")
    root = session.eval("c(1)")
    squares = (1 - root**2) * y[0] ** 2 + np.sum((y[1:] - root * y[:-1]) ** 2)
    expected = -0.5 * (40 * np.log(2 * np.pi) - np.log(1 - root**2) + squares)
    assert session.eval("ss.@logl") == pytest.approx(expected)
