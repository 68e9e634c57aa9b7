"""The procs that merge, update and restyle a graph."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evlite import EvliteError
from evlite.graphs.drawing.render import graph_bytes
from evlite.graphs.settings import parse_settings


def test_merging_copies_the_parts_with_their_text(draw):
    draw("graph a1.line x", 'a1.addtext(t) "First"', "graph a2.bar(m) g")
    graph = draw("graph fig.merge a*", "a1.name(1) New")
    assert [panel.traces[0].label for panel in graph.panels] == ["X", "X", "Y"]
    assert graph.panels[0].notes[0].text == "First"
    graph = draw("graph fig a1 a1", "fig.align(2, 0.5, 1)")
    assert len(graph.panels) == graph.columns == 2


def test_setelem(draw):
    graph = draw(
        "graph fig.line g",
        '%c = "red"',
        "!n = 2",
        "fig.setelem(!n) lcolor(@rgb(0, 16, 255)) LWIDTH(!n) lpat(dash3) symbol(2) axis(r)",
        "fig.setelem(2) legend(Inflação, % (y/y))",
        "fig.setelem(1) lcolor(%c)",
    )
    first, second = graph.panels[0].traces
    assert (second.color, second.width, second.pattern) == ("#0010ff", 2, "dash3")
    assert (second.symbol, second.axis, second.label) == ("filledcircle", "right", "Inflação, % (y/y)")
    assert first.color == "red"


def test_lines_and_fills_are_counted_apart_but_names_count_series(draw):
    graph = draw(
        "graph fig.band x z y",
        "fig.setelem(1) fcolor(ltgray) lcolor(black) legend(Range)",
        "fig.setelem(2) legend()",
        "fig.setelem(3) lwidth(3) legend(Middle)",
    )
    band, line = graph.panels[0].traces
    assert (band.fill, band.label) == ("#c0c0c0", "Range")
    assert (line.color, line.width, line.label) == ("black", 3, "Middle")


def test_names_label_the_axes_of_a_scatter(draw):
    (panel,) = draw("graph fig.scat x y", "fig.name(1) Across", 'fig.name(2) "Up\\nand down"').panels
    assert (panel.bottom.label, panel.left.label) == ("Across", "Up\nand down")


def test_names_count_frames_that_have_one_series_each(draw):
    graph = draw("graph fig.line(m) g", "fig.name(2) Second")
    assert [panel.heading for panel in graph.panels] == ["X", "Second"]


def test_text_may_hold_variables(draw):
    (panel,) = draw(
        "graph fig.line x", '%s = "UK"', "fig.name(1) Gap in %s", 'fig.addtext(t) "The " + %s'
    ).panels
    assert (panel.traces[0].label, panel.notes[0].text) == ("Gap in UK", "The UK")


def test_a_failed_proc_changes_nothing(draw):
    graph = draw("graph fig.line g")
    with pytest.raises(EvliteError):
        draw("fig.axis(left) log range(5, 1)")
    assert not graph.panels[0].left.log


def test_a_range_for_all_axes_spares_the_dates(draw):
    (panel,) = draw("graph fig.line g", "fig.axis range(-1, 2*5) -zeroline").panels
    assert (panel.left.low, panel.left.high, panel.bottom.low) == (-1, 10, None)


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("draw(line, left) 0 -2.5", [("left", 0, None), ("left", -2.5, None)]),
        ("draw(shade, right) 1 2", [("right", 1, 2)]),
        ("draw(dashline, bottom, rgb(1,2,3)) 2000:3", [("bottom", 8002, None)]),
        ("draw(line, bottom) @last-1", [("bottom", 8006, None)]),
        ("draw(shade, bottom) 2000 2000", [("bottom", 7999.5, 8003.5)]),
        ('draw(s, b) "1990q1 2000q2"', [("bottom", 7959.5, 8001.5)]),
        ("draw(shade, b) @all if x = 2 or x > 6", [("bottom", 8000.5, 8001.5), ("bottom", 8005.5, 8007.5)]),
    ],
)
def test_draw(draw, statement, expected):
    guides = draw("graph fig.line g", f"fig.{statement}").panels[0].guides
    assert [(guide.axis, guide.value, guide.end) for guide in guides] == expected


def test_text_takes_the_defaults_of_its_time(draw):
    graph = draw(
        "graph fig.line g",
        "fig.addtext(al) Plain words",
        'fig.textdefault font("Times New Roman", 14, +b)',
        'fig.addtext(0.5, -.25, x, textcolor(blue)) "At"',
    )
    first, second = graph.panels[0].notes
    assert (first.text, first.position, first.justify, first.font.size) == ("Plain words", "top", "left", 0)
    assert (second.position, second.x, second.y, second.boxed) == ("at", 0.5, -0.25, True)
    assert (second.font.family, second.font.size, second.font.bold) == ("Times New Roman", 14, True)


def test_templates(draw):
    draw("graph look.line z", "look.setelem(1) lcolor(green)", "look.addtext(b) Source", "look.options inbox")
    (plain,) = draw("graph fig.line(o=look) x").panels
    assert (plain.traces[0].color, plain.frame, plain.notes) == ("green", "all", [])
    assert draw("fig.template(t) look").panels[0].notes[0].text == "Source"
    assert draw("fig.template monochrome").monochrome


def test_manual_updating_keeps_the_look(draw):
    graph = draw("graph fig.line x", "fig.name(1) Mine", "fig.setupdate(m) 2001q3 @last", "x = -x")
    assert graph.panels[0].traces[0].y.tolist() == [7, 8]
    (trace,) = draw("fig.update").panels[0].traces
    assert (trace.y.tolist(), trace.label) == ([-7, -8], "Mine")


def test_automatic_updating_follows_the_sample_even_in_a_merged_graph(draw, session):
    draw("graph a.line x", "graph b.line z", "graph fig a b", "fig.setupdate(a)", "smpl 2000q1 2000q2")
    shown = session.interpreter.view_of("fig")
    assert [panel.traces[0].y.tolist() for panel in shown.panels] == [[1, 2], [10, 20]]


def test_a_graph_that_cannot_update_keeps_its_data(draw, session, capsys):
    draw("graph fig.line z", "fig.setupdate(a)", "delete z")
    assert session.interpreter.view_of("fig").panels[0].traces[0].y[0] == 10
    assert "cannot update" in capsys.readouterr().err


def test_a_graph_never_updates_from_another_page(draw):
    draw("graph fig.line x", "pagecreate(page=other) a 1990 1991", "series x = 0")
    with pytest.raises(EvliteError, match="is on page"):
        draw("untitled\\fig.update")


def test_a_graph_survives_saving_the_workfile(draw):
    graph = draw("graph a.scat g linefit", "graph b.hist y", "graph fig a b", "fig.draw(line, left) 1")
    before = graph_bytes(graph, "svg")
    reopened = draw("wfsave kept", "wfclose", "wfopen kept.evwf")
    assert reopened is not graph
    assert graph_bytes(reopened, "svg") == before


@pytest.mark.parametrize(
    ("field", "value"), [("kind", "pie"), ("color", "puce"), ("series", [5]), ("width", -1.0)]
)
def test_a_damaged_graph_is_not_sound(draw, field, value):
    graph = draw("graph fig.line g")
    assert graph.is_sound()
    setattr(graph.panels[0].traces[0], field, value)
    assert not graph.is_sound()


@given(st.text('ab-+ ,()["\t', max_size=20))
def test_settings_parse_or_say_why_not(text):
    with contextlib.suppress(EvliteError):
        assert all(setting.name and setting.written in text for setting in parse_settings(None, text))


def test_graphs_frozen_together_are_merged(draw):
    graph = draw("graph a.line x", "graph b.bar z", "freeze(fig) a b")
    assert [panel.traces[0].y[-1] for panel in graph.panels] == [8, 80]


def test_latex_includes_a_picture_saved_beside_it(draw, tmp_path):
    draw("graph fig.line x", "fig.save(t=tex, texspec, d=20) gap_1")
    assert (tmp_path / "gap_1.png").read_bytes().startswith(b"\x89PNG")
    text = (tmp_path / "gap_1.tex").read_text(encoding="utf-8")
    assert text.startswith("\\documentclass") and "{gap_1.png}" in text
