"""The matplotlib artists, and the files."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from evlite import EvliteError
from evlite.graphs.drawing.date_ticks import date_ticks
from evlite.graphs.drawing.frames import MOST_LEGEND_ENTRIES
from evlite.graphs.drawing.render import figure, graph_bytes
from evlite.graphs.drawing.scales import number_labels
from evlite.objects.graph import Axis
from evlite.workfile.frequency import day_number


def texts(artists):
    return [artist.get_text() for artist in artists]


def svg_texts(graph):
    root = ElementTree.fromstring(graph_bytes(graph, "svg"))
    return ["".join(node.itertext()).strip() for node in root.findall(".//{*}text")]


def test_lines_break_at_na_and_at_gaps_in_the_sample(draw):
    (axes,) = figure(draw("smpl @all if x <> 7", "graph fig.line y")).axes
    line, alone = axes.lines
    assert_array_equal(line.get_ydata(), [2, -1, 4, 3, np.nan, 7, np.nan, 12])
    assert_array_equal(alone.get_ydata(), [7, 12])
    assert_array_equal(figure(draw("fig.options connect")).axes[0].lines[0].get_ydata()[3:6], [3, 7, np.nan])


def test_bars_stand_side_by_side(draw):
    first, second = figure(draw("graph fig.bar g")).axes[0].collections
    assert (len(first.get_paths()), len(second.get_paths())) == (8, 7)
    assert_allclose(first.get_paths()[0].get_extents().extents, [7999.6, 0, 8000, 1])
    assert_allclose(second.get_paths()[1].get_extents().extents, [8001, -1, 8001.4, 0])


def test_style_reaches_the_artist(draw):
    graph = draw("graph fig.line x", "fig.setelem(1) lcolor(1, 2, 3) lwidth(3) lpat(dash1) symbol(square)")
    (line,) = figure(graph).axes[0].lines
    assert (line.get_color(), line.get_linewidth(), line.get_marker()) == ("#010203", 3, "s")
    assert line.is_dashed()


def test_many_lines_stay_distinct(draw):
    graph = draw("graph fig.line " + " ".join(f"x+{n}" for n in range(MOST_LEGEND_ENTRIES + 1)))
    (axes,) = figure(graph).axes
    assert len({(line.get_color(), line.get_linestyle()) for line in axes.lines[:16]}) == 16
    assert axes.get_legend() is None


def test_scales(draw):
    graph = draw("graph fig.line(x) x z", "fig.axis(l) range(0, 20) invert", "fig.axis(r) log")
    left, right = figure(graph).axes
    assert (left.get_ylim(), left.get_yscale(), right.get_yscale()) == ((20, 0), "linear", "log")
    assert texts(right.get_legend().get_texts()) == ["X", "Z (right)"]


def test_scales_that_are_kept_apart(draw):
    left, right = figure(draw("graph fig.line(d) x z")).axes
    assert np.interp(8, left.get_ylim(), [0, 1]) < 0.55
    assert np.interp(10, right.get_ylim(), [0, 1]) > 0.45
    assert min(right.get_yticks()) >= 0


def test_lines_are_not_hidden_by_bars_on_the_right_scale(draw):
    left, right = figure(draw("graph fig.mixed(x) line(x) bar(z)")).axes
    (line,) = (line for line in right.lines if line.get_transform() is left.transData)
    assert line.get_zorder() > right.collections[0].get_zorder()


def test_shading_beyond_the_sample_does_not_widen_it_but_a_threshold_is_in_view(draw):
    graph = draw("graph fig.line x", "fig.draw(shade, bottom) 1950 2000q1", "fig.draw(line, left) 20")
    (axes,) = figure(graph).axes
    assert_allclose(axes.get_xlim(), [8000, 8007], atol=0.1)
    assert axes.get_ylim()[1] > 20


def test_a_legend_reads_across_and_keeps_underscores(draw):
    graph = draw("series _a = 1", "graph fig.line _a x y z", "fig.legend columns(2)")
    assert texts(figure(graph).axes[0].get_legend().get_texts()) == ["_A", "Y", "X", "Z"]  # column by column
    assert figure(draw("fig.legend -display")).axes[0].get_legend() is None


def test_text_stays_text(draw):
    odd = r"$5 & <b>\frac{ $6"
    graph = draw(
        f'alpha place = "{odd}"',
        "smpl 2000q1 2000q1",
        "graph fig.bar place x y",
        f'fig.name(1) "{odd}"',
        f'fig.addtext(t) "{odd}"',
        'fig.axis(l) format(prefix="$", suffix="$", dec=1)',
    )
    graph.title = f"{odd}\x07"
    written = svg_texts(graph)
    assert written.count(odd) == 4
    assert "$1.0$" in written


def test_notes_do_not_cover_each_other_and_stay_on_the_page(draw):
    notes = [f'fig.addtext({place}) "Text"' for place in "ttbblr"]
    drawn = figure(draw("graph fig.line(d) g", *notes))
    drawn.draw_without_rendering()
    axes = drawn.axes[1]
    boxes = [artist.get_window_extent() for artist in (*axes.texts, axes.get_legend(), axes)]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert all(drawn.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_drawing_on_a_given_figure_replaces_its_contents(draw):
    canvas = Figure()
    figure(draw("graph fig.line(m) x y z"), canvas)
    assert figure(draw("fig.align(3, 1, 1)"), canvas) is canvas
    assert [axes.get_subplotspec().colspan.start for axes in canvas.axes] == [0, 1, 2]


@pytest.mark.parametrize(
    ("frequency", "low", "high", "expected"),
    [
        ("a", 1871, 1970, ["1880", "1900", "1920", "1940", "1960"]),
        ("s", 4000, 4002, ["S1\n2000", "S2", "S1\n2001"]),
        ("q", 8002, 8005, ["Q3\n2000", "Q4", "Q1\n2001", "Q2"]),
        ("m", 24001, 24016, ["Apr\n2000", "Jul", "Oct", "Jan\n2001", "Apr"]),
        ("d5", day_number(2024, 1, 3), day_number(2024, 1, 24), ["8 Jan\n2024", "15 Jan", "22 Jan"]),
        ("w", day_number(2019, 6, 3), day_number(2024, 2, 5), ["2020", "2021", "2022", "2023", "2024"]),
    ],
)
def test_date_labels(frequency, low, high, expected):
    assert [label for _, label in date_ticks(frequency, low, high, room=45)] == expected


@given(
    st.sampled_from([("a", 1), ("s", 2), ("q", 4), ("m", 12), ("d7", 365)]),
    st.integers(1, 5000),
    st.integers(0, 3000),
)
def test_date_labels_are_in_range_and_few(frequency, year, length):
    code, per_year = frequency
    ticks = date_ticks(code, year * per_year - 0.1, year * per_year + length + 0.1, room=60)
    assert 1 <= len(ticks) <= 15
    assert all(0 <= place - year * per_year <= length for place, _ in ticks)


def test_datelabel(draw):
    graph = draw("graph fig.line x", 'fig.datelabel format("yy[q]q Mon") interval(q, 3, 2000q2)')
    assert texts(figure(graph).axes[0].get_xticklabels()) == ["00q2 Apr", "01q1 Jan", "01q4 Oct"]


def test_number_labels():
    assert number_labels([1000.0, 1000.25, 1000.5], Axis()) == ["1000.00", "1000.25", "1000.50"]
    assert number_labels([-2e4, -1e-12, 2e4], Axis()) == ["−20,000", "0", "20,000"]
    assert number_labels([0.015], Axis(units=0.01, suffix="%", decimal_comma=True)) == ["1,5%"]


@pytest.mark.parametrize(
    ("arguments", "name", "start"),
    [
        ("(d=30) plain", "plain.png", b"\x89PNG"),
        ('(t=pdf, c, box, port) "a b_0.5"', "a b_0.5.pdf", b"%PDF"),
        (" .\\shape.SVG", "shape.SVG", b"<?xml"),
        ("(t=eps, -c) e.png", "e.eps", b"%!PS"),
        ("(d=30, trans) j.jpeg", "j.jpeg", b"\xff\xd8"),
        ("(t=gif, d=30) old", "old.gif", b"GIF8"),
        ("(t=emf) word.emf", "word.svg", b"<?xml"),
    ],
)
def test_save(draw, tmp_path, arguments, name, start):
    draw("graph fig.band x z", f"fig.save{arguments}")
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert (tmp_path / name).read_bytes().startswith(start)


def test_bands_stay_pale_in_postscript_which_has_no_transparency(draw):
    written = graph_bytes(draw("graph fig.band x z"), "eps").decode("latin-1")
    colors = [
        list(map(float, line.split()[:3])) for line in written.splitlines() if line.endswith(" setrgbcolor")
    ]
    assert_allclose(colors, [1 - 0.22 * (1 - np.array([0x00, 0x72, 0xB2]) / 255)] * len(colors), atol=0.003)
    assert colors


@pytest.mark.parametrize(
    ("options", "pixels"),
    [
        ("w=4, h=3, d=50", (200, 150)),
        ("u=cm, w=12.7, h=5.08, d=40", (200, 80)),
        ("u=pixels, w=641, h=333", (641, 333)),
    ],
)
def test_sizes(draw, tmp_path, options, pixels):
    draw("graph fig.line x", f"fig.save({options}) sized")
    with Image.open(tmp_path / "sized.png") as picture:
        assert picture.size == pixels


def test_a_failed_save_keeps_the_old_file(draw, tmp_path):
    (tmp_path / "old.png").write_bytes(b"old")
    with pytest.raises(EvliteError, match="cannot be drawn"):
        draw("graph fig.line x", "fig.save(w=800, h=600) old")
    assert (tmp_path / "old.png").read_bytes() == b"old"


def test_files_are_repeatable_and_matplotlib_is_left_as_it_was(draw):
    graph, before = draw("graph fig.area x"), matplotlib.rcParams.copy()
    assert graph_bytes(graph, "pdf") == graph_bytes(graph, "pdf")
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_showing_needs_no_matplotlib_and_saving_no_pyplot(tmp_path):
    script = f"""
import sys, evlite
session = evlite.Session()
session.run("wfcreate u 9\\nseries x = nrnd\\ngraph fig.hist x\\nfig.addtext(t) a\\nshow fig\\nx.line")
assert "matplotlib" not in sys.modules
session.run('fig.save "{tmp_path.as_posix()}/x.svg"')
assert "matplotlib.pyplot" not in sys.modules
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "Graph FIG: a (histogram). To see it: fig.save" in done.stdout
    assert "Graph: X (line). To see it, freeze it" in done.stdout


def test_a_lone_series_is_named_by_the_title_or_else_in_a_legend(draw):
    (axes,) = figure(draw("graph fig.line x")).axes
    assert (texts(axes.texts), axes.get_legend()) == (["X"], None)
    (axes,) = figure(draw("fig.addtext(t) Title")).axes
    assert (texts(axes.texts), texts(axes.get_legend().get_texts())) == (["Title"], ["X"])


def test_the_zero_line_goes_with_the_bars(draw):
    left, right = figure(draw("graph fig.mixed(x) line(x-4) bar(y)")).axes
    zeros = [line.axes for line in (*left.lines, *right.lines) if list(line.get_ydata()) == [0, 0]]
    assert zeros == [right]


def test_nested_bands_share_a_colour_and_others_do_not(draw):
    bands = figure(draw("graph fig.band x-2 x+2 x-1 x+1 z z+1")).axes[0].collections
    outer, inner, apart = (band.get_facecolor().tolist() for band in bands)
    assert outer == inner != apart
