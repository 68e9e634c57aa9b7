"""Saving a graph as a picture."""

from __future__ import annotations

import io
from dataclasses import replace
from pathlib import PureWindowsPath

from evlite.errors import EvliteError, did_you_mean
from evlite.formats.atomic import atomic_write
from evlite.graphs.declaration import current
from evlite.graphs.drawing.layout import natural_size
from evlite.graphs.drawing.render import graph_bytes
from evlite.language.words import unquote
from evlite.objects.graph import Graph
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

PRINT_DOTS_PER_INCH = 300
MOST_PIXELS = 120_000_000
LONGEST_SIDE = 200  # inches, as in a PDF page

_VECTOR = ("pdf", "svg", "eps", "emf", "wmf")
_TYPES = {name: name for name in (*_VECTOR, "png", "jpg", "tif", "gif", "bmp", "tex")}
_TYPES |= {"jpeg": "jpg", "tiff": "tif", "ps": "eps", "postscript": "eps", "meta": "emf", "bitmap": "bmp"}
_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.0, "pica": 6.0}


@proc(
    "graph",
    "save",
    "metafile",
    syntax="name.save[(options)] file",
    example='fig.save(t=pdf, w=16, u=cm) "gap"',
    options={
        "t=": "png, pdf, svg, eps, jpg, tif, gif, bmp, or tex for a png and the LaTeX that includes it; "
        "by default the file's extension, or else png",
        "texspec": "with t=tex, a whole document",
        "w=": "width",
        "h=": "height; with only one of the two, the graph keeps its shape",
        "u=": "their units: in (the default), cm, mm, pt, pica, pixels or percent",
        "d=": "dots per inch (300)",
        "trans": "a transparent background",
        "-c": "in shades of gray",
        **dict.fromkeys(("c", "-trans", "-texspec", "port", "box", "-box"), "accepted, with no effect"),
    },
    cosmetic=True,
)
def save(context: Context, graph: Graph, call: Call) -> None:
    """Write the graph to a file. Windows metafiles (emf, wmf) are written as svg, which Office also reads."""
    name, kind = _name_and_type(call)
    if not graph.panels:
        raise EvliteError(f"{call.name.upper()} is empty.", f"Draw something first: graph {call.name}.line x")
    written = {"emf": "svg", "wmf": "svg", "tex": "png"}.get(kind, kind)
    if PureWindowsPath(name).suffix[1:].lower() not in (
        key for key, value in _TYPES.items() if value == written
    ):
        name = f"{_without_extension(name)}.{written}"
    path = context.output_path(name)
    graph = current(context, graph)
    size, dpi = _size(call, natural_size(graph), raster=written not in _VECTOR)
    content = graph_bytes(
        replace(graph, monochrome=True) if call.flag("-c") else graph,
        "png" if kind in ("gif", "bmp") else written,
        size=size,
        dpi=dpi,
        transparent=call.flag("trans") and written in ("png", "svg", "pdf", "tif"),
    )
    with atomic_write(path) as file:
        file.write(_converted(content, kind) if kind in ("gif", "bmp") else content)
    if kind == "tex":
        with atomic_write(path.with_suffix(".tex")) as file:
            file.write(_latex(path.name, whole_document=call.flag("texspec")).encode())
    elif written != kind:
        context.warn(
            f"evlite cannot write {kind} files. It wrote {path.name}, which Word and PowerPoint also read."
        )


def _latex(picture: str, whole_document: bool) -> str:
    figure = f"\\includegraphics[width=\\linewidth]{{\\detokenize{{{picture}}}}}\n"
    if not whole_document:
        return figure
    preamble = "\\documentclass{article}\n\\usepackage{graphicx}\n"
    return f"{preamble}\\begin{{document}}\n{figure}\\end{{document}}\n"


def _name_and_type(call: Call) -> tuple[str, str]:
    name = unquote(call.sentence).strip()
    if not name or name.endswith(("/", "\\")) or "\0" in name:
        raise call.usage_error("save needs the name of a file.")
    extension = PureWindowsPath(name).suffix[1:].lower()
    kind = call.option("t").lower() or (extension if extension in _TYPES else "png")
    if kind not in _TYPES:
        hint = f"{did_you_mean(kind, _TYPES)} Use png, pdf, svg, eps, jpg, tif, gif or bmp."
        raise EvliteError(f"t={kind} is not a type of picture.", hint.strip())
    return name, _TYPES[kind]


def _without_extension(name: str) -> str:
    """Only a picture's extension goes: `gap_0.5` keeps its dot."""
    stem, _, extension = name.rpartition(".")
    return stem if stem and extension.lower() in _TYPES else name


def _size(call: Call, natural: tuple[float, float], raster: bool) -> tuple[tuple[float, float], float]:
    """Inches, and dots per inch."""
    units = call.choice("u", (*_PER_INCH, "pixels", "px", "percent", "inches"))
    dpi = call.number("d", PRINT_DOTS_PER_INCH)
    width, height = call.number("w", 0), call.number("h", 0)
    if min(width, height) < 0 or not 10 <= dpi <= 10_000:
        raise EvliteError("w= and h= must be above zero, and d= from 10 to 10000.")
    if not width and not height:
        width, height = natural
        dpi = dpi if call.option("d") else min(dpi, 6000 / max(natural))
    elif units == "percent":
        width, height = natural[0] * (width or height) / 100, natural[1] * (height or width) / 100
    else:
        width, height = width or height * natural[0] / natural[1], height or width * natural[1] / natural[0]
        per_inch = _PER_INCH.get(units, 1.0)
        if units in ("pixels", "px"):  # the type keeps its share of the picture, unless d= says otherwise
            per_inch = dpi = (
                dpi if call.option("d") else max((width * height / natural[0] / natural[1]) ** 0.5, 30)
            )
        # The nudge keeps a whole number of pixels from being rounded down.
        width, height = (width + 1e-9) / per_inch, (height + 1e-9) / per_inch
    if not 0.25 <= min(width, height) <= max(width, height) <= LONGEST_SIDE or (
        raster and width * height * dpi**2 > MOST_PIXELS
    ):
        raise EvliteError(
            f"A picture of {width:.4g} by {height:.4g} inches at {dpi:.0f} dpi cannot be drawn.",
            "w= and h= are in inches, unless u= says cm, mm, pt, pica, pixels or percent.",
        )
    return (width, height), dpi


def _converted(png: bytes, kind: str) -> bytes:
    from PIL import Image  # comes with matplotlib

    content = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").save(content, format=kind)
    return content.getvalue()
