import numpy as np
import pytest
from scipy import stats

from evlite.graphs.drawing.render import figure


def last_line(graph):
    return graph.panels[0].traces[-1]


def test_transformed_and_polynomial_fits_recover_exact_curves(draw):
    power = last_line(draw("series w = 3 * x^2", "graph fig.scat x w linefit(xl, yl)"))
    assert power.y == pytest.approx(3 * power.x**2)
    for spec in ("linefit(xd=2)", "kernfit(d=2, b=4)", "nnfit(d=2, b=0.8)", "user(slope=3, xp=2)"):
        curve = last_line(draw(f"graph fig.scat x w {spec}"))
        assert curve.y == pytest.approx(3 * curve.x**2), spec


def test_robustness_passes_ignore_an_outlier(draw):
    line = last_line(draw("series w = x + 0.01 * @mod(x, 3)", "w(4) = 30", "graph fig.scat x w linefit(m=5)"))
    assert line.y == pytest.approx(line.x, abs=0.03)


def test_nearest_neighbour_fit_is_lowess(draw, session):
    from statsmodels.nonparametric.smoothers_lowess import lowess

    line = last_line(draw("series w = @sin(x)", "graph fig.scat x w nnfit(b=0.7)"))
    assert line.y == pytest.approx(lowess(session["w"], session["x"], frac=0.7, it=0, xvals=line.x))


def test_an_ellipse_lies_at_the_f_quantile(draw, session):
    ellipse, data = last_line(draw("graph fig.scat x y cellipse(size=0.5 0.9)")), session["g"].dropna()
    offsets = np.column_stack([ellipse.x, ellipse.y]) - data.mean().to_numpy()
    distances = np.sum(offsets @ np.linalg.inv(data.cov()) * offsets, axis=1)
    assert distances == pytest.approx(2 * 6 / 5 * stats.f.ppf(0.9, 2, 5))


def test_theoretical_densities_take_their_parameters(draw):
    line = last_line(draw("freeze(fig) x.distplot hist theory(dist=tdist, p1=1, p2=2, p3=5)"))
    assert line.y == pytest.approx(stats.t.pdf(line.x, 5, 1, 2))
    line = last_line(draw("delete fig", "freeze(fig) x.distplot theory(dist=exp, p1=0)"))
    assert line.y == pytest.approx(stats.expon.pdf(line.x, scale=4.5))
    points = draw("group h x z", "delete fig", "freeze(fig) h.qqplot empirical").panels[0].traces[0]
    assert points.y == pytest.approx(10 * points.x)


def test_categories_contract_split_and_overlay(draw):
    (panel,) = draw("series late = x > 4", "graph fig.bar(contract=mean) x z").panels
    assert (panel.x.names, panel.traces[0].y.tolist()) == (["X", "Z"], [4.5, 45])
    (panel,) = draw("graph fig.bar(contract=quant(0.5)) y within(late)").panels
    assert (panel.x.names, panel.traces[0].y.tolist()) == (["LATE=0", "LATE=1"], [2.5, 7])
    early, late = draw("graph fig.line x across(late)").panels
    assert (late.title, late.traces[0].y.tolist()) == ("LATE=1", [5, 6, 7, 8])
    (panel,) = draw("graph fig.scat x z within(late)").panels
    assert [(trace.label, trace.x[0]) for trace in panel.traces] == [("LATE=0", 1), ("LATE=1", 5)]


def test_sort_moves_every_series_and_the_labels(draw):
    (panel,) = draw("graph fig.bar x y", "fig.sort(-y)").panels
    assert panel.traces[0].y.tolist() == [8, 6, 7, 3, 4, 1, 2, 5]
    assert panel.x.names[0] == "2001Q4"
    (panel,) = draw("graph fig.xyline y x", "fig.sort(1)").panels
    assert panel.traces[0].y.tolist() == [5, 2, 1, 4, 3, 7, 6, 8]


def test_documented_keywords_take_effect(draw, capsys):
    (panel,) = draw(
        "graph fig.scat x y z",
        "fig.setelem(2) lpat(solid) symsize(2XL)",
        "fig.options -legend",
        "fig.addtext(t) first",
        "fig.addtext(t) second",
        "fig.addtext(itl, lb) corner",
        "fig.draw(line, left, linewidth(2)) 1",
        "fig.setupdate(manual)",
    ).panels
    assert (panel.traces[1].kind, panel.traces[1].symbol_size, panel.legend.shown) == ("line", 8, False)
    assert [(note.text, note.position) for note in panel.notes] == [("second", "top"), ("corner", "ul")]
    assert panel.guides[0].width == 2
    assert "warning" not in capsys.readouterr().err


def test_large_titles_neither_overprint_nor_squeeze_the_frames(draw):
    title = "A long title in large type for one of three panels"
    parts = [
        "graph a.line x",
        f"a.addtext(t, font(20)) {title}",
        "graph fig.merge a a a",
        "fig.align(3, 1, 1)",
    ]
    drawn = figure(draw(*parts))
    drawn.draw_without_rendering()
    boxes = [axes.texts[-1].get_window_extent() for axes in drawn.axes]
    assert boxes[0].x1 < boxes[1].x0 and boxes[1].x1 < boxes[2].x0
    assert min(min(axes.bbox.size) for axes in drawn.axes) > 1.5 * drawn.dpi
