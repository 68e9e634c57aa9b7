"""The bundled programs, from the checkout and from an installed wheel."""

import os
import subprocess
import sys

import pytest
from sspaces import ROOT

from evlite.frontends.cli import main
from evlite.frontends.subcommands.example import bundled_programs
from tools import make_gallery

# What each must print, and the pictures that it must save.
EXAMPLES = {
    "nile": (["-645.1781", "final state is 795.5689", "13.117", "1898/1899"], 2),
    "airline": (["5.499767", "0.257517", "1.188382", "0.245396"], 1),
    "box_jenkins": (["ARMA Maximum Likelihood", "SMA(12)", "Theil Inequality"], 1),
    "latent_risk 20": (["Convergence achieved", "Of 20 starts, 20 converged"], 1),
    "natural_rate": (["Convergence achieved", "On a bound: C(6) = 0.025"], 1),
    "nowcast": (["Convergence achieved", "News for GDP at 2024M12", "Revisions"], 1),
    "latent_risk_builtin": (["Of 1000 starts", "Optimum"], 1),
    "latent_risk_interventions": (["Convergence achieved", "Box-Ljung Q(15)", "DRIVERS_FORECAST"], 1),
    "petrol_tax": (["Convergence achieved", "3 Simultaneous Equations", "SPARED"], 1),
    "components": (["Convergence achieved", "CYCLE period"], 1),
}


def test_every_example_is_listed_here():
    assert {words.split()[0] for words in EXAMPLES} == set(bundled_programs())


def test_the_gallery_has_every_example():
    assert (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8") == make_gallery.page()


@pytest.mark.parametrize("words", EXAMPLES)
def test_example(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["example", *words.split(), "--seed", "1"]) == 0
    (printed, pictures), (out, err) = EXAMPLES[words], capsys.readouterr()
    assert [text for text in printed if text not in out] == []
    assert "warning" not in err
    assert "latent_risk " not in words or "E+" not in out.upper()  # no huge standard errors
    assert len(list(tmp_path.glob("*.png"))) == pictures


def test_a_wheel_runs_the_example_outside_the_checkout(tmp_path):
    def run(*words, **environment):
        command = [sys.executable, "-m", *map(str, words)]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done

    run("build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    run("pip", "install", "--no-deps", "--no-index", "--target", "site", *tmp_path.glob("*.whl"))
    done = run(
        "evlite",
        "example",
        "latent_risk",
        "5",
        PYTHONPATH=str(tmp_path / "site"),
        EVLITE_CACHE_DIR=str(tmp_path),
    )
    assert "Of 5 starts" in done.stdout
    assert "Compiling the state space kernels" in done.stderr
