"""Functions whose expected values come from other libraries, and those that read files."""

import datetime

import mpmath
import numpy as np
import openpyxl
import pytest
from dateutil.easter import easter as peer_easter
from scipy import stats

import evlite
from evlite.functions.holiday_dates import easter, lunar_new_year


def test_easter():
    years = range(1600, 2400)
    assert [easter(year) + 1 for year in years] == [peer_easter(year).toordinal() for year in years]


@pytest.mark.parametrize("day", ["1966-01-21", "1985-02-20", "2007-02-18", "2020-01-25", "2034-02-19"])
def test_lunar_new_year(day):
    date = datetime.date.fromisoformat(day)
    assert lunar_new_year(date.year) + 1 == date.toordinal()


def test_derivatives_of_incomplete_integrals(session):
    def gamma(x, a):
        return mpmath.gammainc(a, 0, x, regularized=True)

    def beta(x, a, b):
        return mpmath.betainc(a, b, 0, x, regularized=True)

    orders = [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    expected = [float(mpmath.diff(gamma, (1.5, 2.5), order)) for order in orders]
    np.testing.assert_allclose(session.eval("@gammaincder(1.5, 2.5, @range(1, 5))"), expected, rtol=1e-7)
    orders = [
        (1, 0, 0),
        (0, 1, 0),
        (0, 0, 1),
        (2, 0, 0),
        (1, 1, 0),
        (1, 0, 1),
        (0, 2, 0),
        (0, 1, 1),
        (0, 0, 2),
    ]
    expected = [float(mpmath.diff(beta, (0.3, 0.7, 4.2), order)) for order in orders]
    np.testing.assert_allclose(session.eval("@betaincder(0.3, 0.7, 4.2, @range(1, 9))"), expected, rtol=1e-7)


@pytest.mark.parametrize(("stem", "peer"), [("@dwish", stats.wishart), ("@diwish", stats.invwishart)])
def test_wishart_densities(session, stem, peer):
    session.run("wfcreate u 1 \n sym s = @unvech(@fill(2, 0.5, 1)) \n sym x = @unvech(@fill(3, -1, 2))")
    forms = {"": "s", "c": "@cholesky(s)", "i": "@inverse(s)", "ic": "@cholesky(@inverse(s))"}
    found = [session.eval(f"{stem}{form}(x, {given}, 4.5)") for form, given in forms.items()]
    np.testing.assert_allclose(found, peer.pdf(session["x"], 4.5, session["s"]))


def test_reading_folders_fields_and_sheets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    (tmp_path / "n.txt").write_bytes(b'p,q\nr,6" nail\n')
    book = openpyxl.Workbook()
    book.create_sheet("by year")
    book.save("b.xlsx")
    session = evlite.Session()
    assert session.eval('@wread("n.txt")') == 'p q r "6"" nail"'
    assert session.eval('@wread("n.txt", "raw")') == 'p,q\nr,6" nail\n'
    assert session.eval('@wdir(".", "fd")') == "b.xlsx n.txt out\\"
    assert session.eval('@tablenames("b.xlsx")') == 'Sheet "by year"'
    assert session.eval("@obsrange + @obssmpl + @pagecount + @ispanel") == 0


def test_settings_outlive_a_run(tmp_path):
    program = tmp_path / "job.prg"
    program.write_text(
        'wfcreate u 1 \n !runs = @nan(@val(@loadprgini("[Log]runs")), 0) + 1 \n saveprgini [log]runs !runs \n'
        '%note = "50% done" \n saveprgini note %note \n string note = @loadprgini("note") + @str(!runs)'
    )
    session = evlite.Session()
    session.run_file(program)
    session.run_file(program)
    assert session["note"] == "50% done2"
