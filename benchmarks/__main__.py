"""Every speed target, as a ratio to a peer in the same run: python -m benchmarks [--quick] [PART...]"""

from __future__ import annotations

import argparse
import importlib
import inspect
import os
from pathlib import Path

# Each part's module and function. A function that takes `shared` or `quick` is given them.
PARTS = {
    "search": "estimation.the_papers_program",
    "fit": "estimation.one_fit",
    "likelihood": "estimation.likelihoods",
    "large": "large.main",
    "robustness": "robustness.main",
    "series": "time_series.main",
    "var": "var.main",
    "solve": "solving.main",
    "loops": "language.loops",
    "start": "language.start_up",
    "compile": "compiling.main",
    "import": "importing.main",
    "editor": "editor.main",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--quick", action="store_true", help="time the peers on 50 starts, and scale up")
    parser.add_argument(
        "--shared",
        type=Path,
        default=Path(__file__).parents[2] / "shared",
        help="holds the paper's program, the US data and the Pakistan model",
    )
    options = parser.parse_args()
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # before numpy loads
        os.environ[variable] = "1"
    from benchmarks import timing

    timing.row("Work", "evlite", "peer", "ratio", "target", None)
    for part in options.parts or PARTS:
        module, name = PARTS[part].split(".")
        run = getattr(importlib.import_module(f"benchmarks.{module}"), name)
        wanted = inspect.signature(run).parameters.keys() & {"shared", "quick"}
        if "shared" in wanted and not options.shared.is_dir():
            print(f"The part {part} needs files that are not in {options.shared}.")
        else:
            run(**{option: getattr(options, option) for option in wanted})


if __name__ == "__main__":
    main()
