import sys

import numpy as np
import pytest

from evlite.frontends.text_graphs import sketch
from evlite.frontends.window.viewer import Viewer
from evlite.objects.graph import Graph, Panel, categories, numbers


def drawn(panel, color=False):
    return sketch(Graph([panel]), 60, 24, color=color)


def inked_columns(picture):
    """For each row inside the frame, from the top, the columns that hold a mark."""
    rows = [line for line in picture.splitlines() if line.endswith("│")]
    start = picture.splitlines()[0].index("┌") + 1
    return [[i for i, char in enumerate(row[start:-1]) if char != " "] for row in rows]


def test_a_rising_line_runs_from_bottom_left_to_top_right():
    panel = Panel(numbers(range(11)))
    panel.line(np.arange(11.0) * 10, "UP")
    picture = drawn(panel)
    middles = [np.mean(columns) for columns in inked_columns(picture)]
    assert middles == sorted(middles, reverse=True)
    assert "100┤" in picture and "UP" in picture and "\x1b" not in picture
    assert max(map(len, picture.splitlines())) < 60


def test_a_missing_value_leaves_a_gap():
    panel = Panel(numbers(range(5)))
    panel.line([1, 2, np.nan, 2, 1])
    assert not any(20 <= column <= 32 for row in inked_columns(drawn(panel)) for column in row)


def test_thinning_keeps_a_peak():
    panel, values = Panel(numbers(range(50_000))), np.zeros(50_000)
    values[31_111] = 1
    panel.line(values)
    assert inked_columns(drawn(panel))[0]


@pytest.mark.parametrize("kind", ["line", "bar", "area", "spike", "scatter"])
@pytest.mark.parametrize("values", [[3, -1, 2], [5, 5, 5], [np.nan, 1e200, np.nan], [1e-200, 2e-200, 0]])
def test_every_kind_of_trace_leaves_marks(kind, values):
    panel = Panel(categories(["a", "b", "c"]))
    panel.add(kind, values, "X")
    assert any(inked_columns(drawn(panel)))
    assert "\x1b[38;5;4m" in drawn(panel, color=True)


def test_nothing_to_draw():
    panel = Panel(numbers([1, 2]))
    panel.line([np.nan, np.nan])
    assert drawn(panel) == "There are no values to draw."


@pytest.mark.skipif(sys.platform != "linux", reason="there is always a screen")
def test_the_viewer_gives_up_quietly_without_a_screen(monkeypatch, capfd):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert not Viewer().show(Graph(), "g")
    assert capfd.readouterr() == ("", "")
