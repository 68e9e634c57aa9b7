"""Each fast path against the general one, on generated programs."""

import math
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evlite
from evlite.interpreter import dispatch, fast_arithmetic, subroutines
from evlite.language.parser import parse_afresh, parse_with_warnings
from evlite.numerics.regression import least_squares
from evlite.runtime import registry
from evlite.runtime.numbers import fixed, format_number
from evlite.workfile.calendar import LONG_PAGE, Calendar


def outcome(program):
    """All that a program leaves behind, with its error."""
    session, problem = evlite.Session(seed=1, quiet=True), None
    try:
        session.run(program)
    except evlite.EvliteError as error:
        problem = str(error)
    objects = session.interpreter.page.objects
    held = {name: getattr(item, "values", getattr(item, "value", None)) for name, item in objects.items()}
    assert session["!ready"] == 1
    return problem, session.interpreter.errors.count, held, session.interpreter.variables


def assert_same_without(program, *replacements):
    fast = outcome(program)
    with pytest.MonkeyPatch.context() as patch:
        for replacement in replacements:
            patch.setattr(*replacement)
        np.testing.assert_equal(fast, outcome(program), err_msg=program)


def filled(*templates, **parts):
    """One of some texts, with each {part} drawn afresh."""

    def fill(template):
        pieces = re.split(r"\{(\w+)\}", template)
        drawn = [parts[piece] if index % 2 else st.just(piece) for index, piece in enumerate(pieces)]
        return st.tuples(*drawn).map("".join)

    return st.sampled_from(templates).flatmap(fill)


def words(text):
    return st.sampled_from(text.split())


def lines(line):
    return st.lists(line, min_size=1, max_size=4).map("\n".join)


OBJECTS = """wfcreate u 4
matrix m = @mnrnd(3, 3)
vector v = @mnrnd(3)
rowvector r = @transpose(v)
sym s = @inner(m)
series x = nrnd
frml f = 2*x
scalar k = 2
scalar a = 5
string w = "2"
table t
t(1,1) = 3
!j = 1
!p = 7
!ready = 1
setmaxerrs 50
"""
index = words("!i !i !j 1 2 3 !i+1 k 1.5 0 -1 4 na w t(1,1) !unset 1e300")
element = filled(
    "{grid}({i},{i})", "{line}({i})", i=index, grid=words("m m s t v x"), line=words("v r x f m")
)
number = filled(
    "{e}",
    "{e}*2 + 1",
    "{e} + nrnd",
    "{f}({e}*3)",
    "@mod({e}*9, {i})",
    "@recode({i} > 1, {e}, {i})",
    "1e308*10",
    e=element,
    i=index,
    f=words("@floor @ceiling @round @isna @exp"),
)
declared = words("scalar series genr matrix vector rowvector sym string")
statement = filled(
    "{e} = {n}",
    "!j = {n}",
    "{type} {name} = {n}",
    "{type} {name} = {name}",
    "delete {name}",
    "if {i} {relation} {i} then\n!p = !p + 1\nelse\n!j = na\nendif",
    i=index,
    relation=words("= < <= > >= <>"),
    e=element,
    n=number,
    type=declared,
    name=words("k x m v r new f w"),
)


@settings(max_examples=150)
@given(lines(statement))
def test_elements_functions_and_redeclarations(body):
    assert_same_without(
        f"{OBJECTS}for !i = 1 to 3\n{body}\nnext",
        (fast_arithmetic, "element", lambda *given: given[-1]),
        (fast_arithmetic, "element_assignment", lambda *given: given[-1]),
        (fast_arithmetic, "binary", lambda *given: given[-1]),
        (fast_arithmetic, "comparison", lambda *given: given[-1]),
        (fast_arithmetic, "PLAIN_FUNCTIONS", {}),
        (dispatch, "_KEPT_IF_REDECLARED", {}),
    )


@given(
    st.floats(allow_nan=False, allow_infinity=False) | st.integers(-99, 99).map(lambda n: n / 4), st.data()
)
def test_plain_functions(x, data):
    for (name, count), plain in fast_arithmetic.PLAIN_FUNCTIONS.items():
        values = [x, data.draw(st.sampled_from([0.0, -3.0, 0.7])), 2.0][:count]
        entry = registry.lookup("function", name)
        with np.errstate(all="ignore"):
            assert repr(plain(*values)) == repr(fast_arithmetic.call_elementwise(entry, values, False))


argument = words("!i !j !p 2 k a !i*2 v(1) x(2) t(1,1) new")
in_subroutine = filled(
    "a = a + {n}",
    "!p = !p*2 + {n}",
    "!j = !j + a",
    "delete a",
    "scalar a = {n}",
    "scalar new = a",
    "copy(o) k a",
    "local smpl",
    "smpl 2 3",
    "return",
    "if !left > 0 then\n!left = !left - 1\ncall f({n}, !p)\nendif",
    n=argument,
)
in_loop = filled("call f({n}, {n})", "call f({n}, {n})", "delete k", "vector k", "scalar new = 1", n=argument)


@settings(max_examples=150)
@given(words("subroutine subroutine subroutine_local"), lines(in_subroutine), lines(in_loop))
def test_a_frame_used_again_is_as_a_new_one(opening, body, calls):
    call = subroutines.Frame.call

    def call_afresh(frame, *given):
        call(subroutines.Frame(frame.context, frame.header, [p.argument for p in frame.parameters]), *given)

    assert_same_without(
        f"{OBJECTS}{opening.replace('_', ' ')} f(scalar a, scalar !p)\n{body}\nendsub\n"
        f"for !k = 1 to 3\n!i = !k\n!left = 2\n{calls}\n!n{{!k}} = @obssmpl\nsmpl @all\nnext",
        (subroutines.Frame, "call", call_afresh),
        (fast_arithmetic, "parameter", lambda *given: given[-1]),
    )


LENGTH = LONG_PAGE + 100
LONG = f"""wfcreate m 1900 {1900 + LENGTH // 12}
series x = nrnd
series y = @recode(rnd < 0.05, na, 1 + rnd)
scalar k = 2
vector(2) v = 3
group g x(-1) y
frml f = x + y(-1)
alpha code = @recode(x > 0, "a", "")
sample early @first @first+5
!ready = 1
"""
series_term = st.recursive(
    words(
        'x y y(-1) x(-3) x(2) y(1) x(-k) x(3000) k 2 v(2) @trend @year g(1) f (code="a") @elem(x,1901) early'
    ),
    lambda inner: filled(
        "({a} {operator} {a})",
        "-{a}",
        "{f}({a})",
        "{window}({a}, {n})",
        "d({a}, 2, 4)",
        "@lag({a}, 5000)",
        "@movcor({a}, x, 5)",
        "@recode({a} > 0, {a}, 1)",
        "({a})(-2)",
        "@rmse({a}, {a})",
        a=inner,
        operator=words("+ - * / ^ > and"),
        n=words("1 3 -2 14 k"),
        f=words("log @abs d dlog @pcy @pch @mean @stdev @obs @max @imax @cumsum"),
        window=words("@lag @movav @msum @movavc @movmax @cagr"),
    ),
    max_leaves=4,
)
sample = filled(
    "{pair}",
    "{pair} if {a} > 0",
    "@first+30 @first+34 @first+38 @first+44",
    a=series_term,
    pair=st.sampled_from(["@first @first+9", "@first+500 @first+520", "@last-9 @last", "@first+7 @first+7"]),
)
on_sample = filled(
    "y = {a}",
    "series z = {a}",
    "new = {a}",
    "d(y) = {a}",
    "!m = @mean({a})",
    "stom(g, m)",
    'code = code(-1) + "b"',
    "equation e.ls y c {a}",
    "equation e.ls(m=3) y = c(1) + c(2)*{a} + [ar(1)=c(3)]",
    a=series_term,
)


@settings(max_examples=150)
@given(sample, on_sample)
def test_a_short_sample_of_a_long_page(sample, statement):
    assert_same_without(f"{LONG}smpl {sample}\n{statement}", (Calendar, "is_short", lambda *_: False))


def test_a_short_sample_draws_only_its_own_numbers(session):
    session.run(f"wfcreate u {LENGTH}\nsmpl 11 20\nseries x = nrnd\ny = 2*nrnd")
    draws = np.random.default_rng(1).standard_normal(20)
    np.testing.assert_array_equal(np.asarray(session["x"])[10:20], draws[:10])
    np.testing.assert_array_equal(np.asarray(session["y"])[10:20], 2 * draws[10:])


@given(
    st.integers(1, 7),
    st.sampled_from([1.0, 1e-3, 1e-7, 0.0]),
    st.sampled_from([1.0, 1e120]),
    st.integers(0, 9),
)
def test_few_columns_are_factored_as_by_householder(count, spread, scale, seed):
    random = np.random.default_rng(seed)
    regressors, y = scale * (1 + spread * random.standard_normal((30, count))), random.standard_normal(30)
    design = least_squares.Design(regressors)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(least_squares, "FEW_COLUMNS", 0)
        general = least_squares.Design(regressors)
    assert design.collinear_columns() == general.collinear_columns()
    if not general.collinear_columns():
        np.testing.assert_allclose(design.q.T @ design.q, np.eye(count), atol=2e-15)
        np.testing.assert_allclose(design.solve(y), general.solve(y), rtol=1e-9)
        np.testing.assert_allclose(design.residuals(y), general.residuals(y), atol=1e-11)


@given(st.lists(words("c x x(-1) y(-1) 2*x log(x) @trend g"), min_size=1, max_size=7).map(" ".join), sample)
def test_plain_least_squares(regressors, sample):
    def output(options):
        session = evlite.Session(seed=1, quiet=True)
        try:
            session.run(
                f"{LONG}smpl {sample}\nequation e.ls{options} y {regressors}\nx = 0\nfreeze(t) e.output"
            )
        except evlite.EvliteError as error:
            return error.message, [], []
        cells = {key: cell for key, cell in session.interpreter.get("t").cells.items() if key != (3, 1)}
        texts = {key: cell for key, cell in cells.items() if isinstance(cell, str)}
        return texts, [cell for key, cell in cells.items() if key not in texts], session["resid"]

    (texts, numbers, residuals), general = output(""), output("(cov=ordinary)")
    assert texts == general[0]
    np.testing.assert_array_equal(numbers, general[1])
    np.testing.assert_array_equal(residuals, general[2])


def test_results_read_late_are_those_of_the_estimation(tmp_path, session):
    estimation = f"{LONG}smpl @first+10 @first+50\nequation e.ls y c x\n"
    reading = "vector late = @vec(e.@cov)\n!r2 = e.@r2\nvector u = @convert(resid)\n"
    session.run(estimation + reading)
    later, saved = evlite.Session(seed=1, quiet=True), (tmp_path / "saved.evwf").as_posix()
    later.run(f'{estimation}x = 0\ny = 1\nsmpl @all\nwfsave "{saved}"\nwfopen "{saved}"\n{reading}')
    for name in ("late", "!r2", "u"):
        np.testing.assert_array_equal(later[name], session[name])


def parsed(parse, text):
    try:
        return parse(text)
    except evlite.EvliteError as error:
        return error.message


@settings(max_examples=500)
@given(
    st.lists(
        words('x X1 $0 e 1 2. .5 1e3 1q2 3:4 . .a @f !i %s " "a" ( ) [ ] , + - * ^ = and or not to _'),
        max_size=7,
    )
)
def test_a_shape_that_is_filled_in_parses_as_the_text(tokens):
    for text in ("".join(tokens), " ".join(tokens), "+".join(tokens), f"f({','.join(tokens)})"):
        assert parsed(parse_with_warnings, text) == parsed(parse_afresh, text)


@given(st.integers(-(10**6), 10**6), st.integers(0, 12), st.integers(0, 6))
def test_halves_round_away_from_zero(numerator, power, decimals):
    nearest = (abs(numerator) * 10**decimals * 2 + 2**power) // 2 ** (power + 1)
    assert float(fixed(numerator / 2**power, decimals)) == math.copysign(nearest / 10**decimals, numerator)


@given(st.floats())
def test_the_default_format(x):
    assert format_number(x) == format_number(x, "G.10")


def test_least_squares_imports_no_heavy_library():
    program = "wfcreate u 50\nx = nrnd\ny = x + nrnd\nequation e.ls y c x\n!t = e.@tstats(2)\ne.fit f"
    program += '\n%s = @wlookup("*", "series")'
    script = f"import sys, evlite; evlite.Session().run({program!r}); print(*sys.modules)"
    modules = set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout.split()
    )
    assert "evlite.models.equation.methods.ls" in modules
    assert not modules & {"numba", "llvmlite", "scipy", "pandas", "matplotlib", "evlite.models.var.var"}
