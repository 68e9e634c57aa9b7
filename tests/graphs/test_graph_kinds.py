"""What each type of graph holds, against direct algebra and scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from evlite.graphs.distributions import bin_edges
from evlite.graphs.drawing.traces import place_traces

X = np.arange(1.0, 9.0)
Y = np.array([2, -1, 4, 3, np.nan, 7, 5, 12])
KNOWN = ~np.isnan(Y)
PANEL = "wfcreate a 2000 2001 3\nseries p\np.fill 1, 2, 3, 6, 8, 10"


def labels(graph):
    return [[trace.label for trace in panel.traces] for panel in graph.panels]


@pytest.mark.parametrize(
    "statement",
    [
        "graph fig.line x y",
        "graph fig.plot g",
        "graph fig x y",
        "freeze(fig) g.line",
        "freeze(fig) line x y",
        "graph fig.bar g\nfig.line",
    ],
)
def test_every_way_to_write_a_line_graph(draw, statement):
    (panel,) = draw(statement).panels
    assert [(trace.kind, trace.label) for trace in panel.traces] == [("line", "X"), ("line", "Y")]
    assert_array_equal(panel.traces[1].y, Y)
    assert_array_equal(panel.x.values, 8000 + np.arange(8))


def test_a_graph_keeps_its_numbers_when_the_series_changes(draw):
    assert_array_equal(draw("graph fig.line x", "x = 0").panels[0].traces[0].y, X)


def test_a_broken_sample_breaks_the_domain(draw):
    (panel,) = draw("smpl @all if x < 3 or x > 6", "graph fig.line x").panels
    assert_array_equal(panel.traces[0].y, [1, 2, 7, 8])
    assert panel.x.breaks == [2]


def test_a_frame_for_each_series(draw):
    assert labels(draw("graph fig.line(m, s) x y log(z)")) == [["X"], ["Y"], ["LOG(Z)"]]


def test_display_names_label_the_series(draw):
    assert labels(draw("x.displayname Output gap", "graph fig.line g")) == [["Output gap", "Y"]]


@pytest.mark.parametrize(("option", "overlap"), [("d", False), ("x", True)])
def test_dual_scales(draw, option, overlap):
    (panel,) = draw(f"graph fig.line({option}) x y z").panels
    assert [trace.axis for trace in panel.traces] == ["left", "right", "right"]
    assert panel.overlap == overlap


def test_normalised(draw):
    placed = place_traces(draw("graph fig.line(n) x y").panels[0])
    assert_allclose(placed[1].top, (Y - np.nanmean(Y)) / np.nanstd(Y, ddof=1))


def test_stacked_lines_are_running_totals(draw):
    placed = place_traces(draw("graph fig.line(s) x y").panels[0])
    assert_array_equal(placed[1].top, X + Y)


def test_negative_bars_stack_downwards_unless_told_not_to(draw):
    second = place_traces(draw("graph fig.bar(s) x y").panels[0])[1]
    assert (second.base[:2].tolist(), second.top[:2].tolist()) == ([1, 0], [3, -1])
    assert_array_equal(place_traces(draw("fig.options -stackposneg").panels[0])[1].top, X + Y)


def test_bands_take_pairs_and_leave_a_line(draw):
    band, line = draw("graph fig.band x-1 x+1 y").panels[0].traces
    assert (band.kind, line.kind) == ("band", "line")
    assert_array_equal([band.lower, band.y], [X - 1, X + 1])


@pytest.mark.parametrize(
    "statement",
    ["graph fig.mixed stackedbar(x, y) line(z)", "group h x y z\nfreeze(fig) h.mixed(llast) stackedbar(1,2)"],
)
def test_mixed(draw, statement):
    drawn = [(trace.kind, trace.stacked, trace.label) for trace in draw(statement).panels[0].traces]
    assert drawn == [("bar", True, "X"), ("bar", True, "Y"), ("line", False, "Z")]


def test_a_series_may_be_named_like_a_keyword(draw):
    traces = draw("series area = x", "graph fig.mixed area(area) line(area(-1))").panels[0].traces
    assert [(t.kind, t.label) for t in traces] == [("area", "AREA"), ("line", "AREA(-1)")]


def test_scatter_with_its_regression_line(draw):
    (panel,) = draw("graph fig.scat x y linefit").panels
    points, line = panel.traces
    assert_array_equal([points.x, points.y], [X, Y])
    assert_allclose(line.y, np.polyval(np.polyfit(X[KNOWN], Y[KNOWN], 1), line.x))
    assert (panel.bottom.label, panel.left.label) == ("X", "Y")


def test_orthogonal_regression_follows_the_first_principal_axis(draw):
    line = draw("graph fig.scat x y orthreg").panels[0].traces[1]
    points = np.column_stack([X, Y])[KNOWN]
    direction = np.linalg.svd(points - points.mean(axis=0))[2][0]
    assert_allclose(np.diff(line.y) / np.diff(line.x), direction[1] / direction[0])


def test_pairs(draw):
    assert labels(draw("graph fig.scatpair x y z x")) == [["Y against X", "X against Z"]]
    assert labels(draw("graph fig.xyline x y z")) == [["Y", "Z"]]
    assert len(draw("graph fig.scatmat x y z").panels) == 9


def test_matrices_are_drawn_by_column(draw):
    graph = draw("matrix(3, 2) m", "m.fill 1, 2, 3, 4, 5, 6", "freeze(fig) m.bar")
    assert labels(graph) == [["M C1", "M C2"]]
    assert_array_equal(graph.panels[0].traces[1].y, [4, 5, 6])
    assert_array_equal(graph.panels[0].x.values, [1, 2, 3])


def test_a_view_of_a_local_subroutines_parameter(draw, capsys):
    draw("subroutine local look(series s)", "show s.line", "endsub", "call look(x)")
    assert "Graph: S (line)" in capsys.readouterr().out


def test_histogram_statistics(draw):
    (panel,) = draw("freeze(fig) y.hist").panels
    values, shown = Y[KNOWN], dict(panel.side_text)
    test = stats.jarque_bera(values)
    expected = {
        "Observations": 7,
        "Mean": 32 / 7,
        "Median": 4,
        "Std. Dev.": stats.tstd(values),
        "Skewness": stats.skew(values),
        "Kurtosis": stats.kurtosis(values, fisher=False),
        "Jarque-Bera": test.statistic,
        "Probability": test.pvalue,
    }
    assert {name: float(shown[name]) for name in expected} == pytest.approx(expected, abs=1e-6)
    assert panel.traces[0].y.sum() == 7


@given(st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=40))
def test_bins_hold_every_value_and_waste_no_end(values):
    edges = bin_edges(np.array(values))
    assert (np.diff(edges) > 0).all()
    assert edges[0] <= min(values) < edges[1]
    assert edges[-2] <= max(values) < edges[-1]


def test_a_value_on_an_edge_goes_in_the_bin_above():
    assert bin_edges(np.array([0.1, 0.3]), 0.1).tolist() == [0.1, 0.2, 0.3, 0.4]


def test_kernel_density_and_normal_curve(draw):
    bars, kernel, normal = draw("freeze(fig) x.distplot hist kernel(k=n) theory").panels[0].traces
    bandwidth = 0.9 * 8**-0.2 * min(X.std(ddof=1), 4 / 1.34)
    assert_allclose(kernel.y, stats.gaussian_kde(X, bandwidth / X.std(ddof=1))(kernel.x))
    assert_allclose(normal.y, stats.norm.pdf(normal.x, 4.5, X.std(ddof=1)))
    assert bars.y @ np.diff(bars.x) == pytest.approx(1)


@pytest.mark.parametrize("kernel", "erubtc")
def test_every_kernel_is_a_density(draw, kernel):
    (curve,) = draw(f"graph fig.distplot y kernel(k={kernel}, ngrid=2000)").panels[0].traces
    assert curve.y.sum() * (curve.x[1] - curve.x[0]) == pytest.approx(1, abs=2e-3)


def test_cumulative_distribution(draw):
    (steps,) = draw("smpl 2000q1 2000q2", "graph fig.distplot y cdf").panels[0].traces
    assert list(zip(steps.x, steps.y, strict=True)) == [(-1, 0), (-1, 0.5), (2, 0.5), (2, 1)]


def test_normal_quantiles(draw):
    points = draw("graph fig.qqplot x").panels[0].traces[0]
    assert_allclose(points.y, stats.norm.ppf((X - 0.5) / 8, 4.5, X.std(ddof=1)))


def test_box_plot(draw):
    whisker, box, *_, outliers = draw("x(8) = 30", "graph fig.boxplot x").panels[0].traces
    assert [*whisker.lower, *box.lower, *box.y, *whisker.y, *outliers.y] == [1, 2.5, 6.5, 7, 30]


def test_seasons(draw):
    values, means = draw("graph fig.seasplot x").panels[0].traces
    assert values.y[~np.isnan(values.y)].tolist() == [1, 5, 2, 6, 3, 7, 4, 8]
    assert means.y[::3].tolist() == [3, 4, 5, 6]


def test_stacked_cross_sections_are_not_joined_and_each_is_shaded(draw):
    (panel,) = draw(PANEL, "graph fig.line p", "fig.draw(shade, bottom) 2001 2001").panels
    assert panel.x.breaks == [2, 4]
    assert [(guide.value, guide.end) for guide in panel.guides] == [(0.5, 1.5), (2.5, 3.5), (4.5, 5.5)]


def test_cross_sections_apart_and_together(draw):
    expected = [[1, 2], [3, 6], [8, 10]]
    assert [p.traces[0].y.tolist() for p in draw(PANEL, "graph fig.line(panel=i) p").panels] == expected
    assert [t.y.tolist() for t in draw("graph fig.line(panel=combine) p").panels[0].traces] == expected


def test_summaries_of_cross_sections(draw):
    assert draw(PANEL, "graph fig.line(panel=median) p").panels[0].traces[0].y.tolist() == [3, 6]
    band, mean = draw("graph fig.line(panel=mean2se) p").panels[0].traces
    assert mean.y.tolist() == [4, 6]
    assert_allclose(band.y - mean.y, 2 * np.sqrt(np.array([13, 16]) / 3))
    band, _ = draw("graph fig.line(panel=medmxmn) p").panels[0].traces
    assert (band.lower.tolist(), band.y.tolist()) == ([1, 2], [8, 10])
