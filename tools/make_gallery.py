"""Run each bundled program, and write docs/gallery.md with a picture that it drew: python -m
tools.make_gallery"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from evlite.frontends.subcommands.example import bundled_programs, summary_of

DOCS = Path(__file__).parents[1] / "docs"
WIDTH = 900  # pixels
OPENING = """<!-- Written by tools/make_gallery.py. Edit the programs, not this page. -->

# Gallery

`evlite example NAME` runs each of these, and saves its pictures in the current folder.
"""


def draw(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "evlite", "example", name, "--seed", "1"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        with Image.open(min(Path(folder).glob("*.png"), key=lambda path: path.stat().st_mtime)) as picture:
            picture.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
            small = picture.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
            small.save(DOCS / "gallery" / f"{name}.png", optimize=True)


def page() -> str:
    return OPENING + "".join(
        f"\n## [{name}](../programs/{path.name})\n\n{summary_of(path)}.\n\n![{name}](gallery/{name}.png)\n"
        for name, path in bundled_programs().items()
    )


if __name__ == "__main__":
    (DOCS / "gallery").mkdir(exist_ok=True)
    for program in bundled_programs():
        draw(program)
    (DOCS / "gallery.md").write_text(page(), encoding="utf-8")
