"""Tables as HTML and LaTeX. Whatever a cell holds stays text."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from evlite.objects.table import Table
from evlite.objects.table.fixed_width import spills
from evlite.objects.table.grid import CellStyle

_PLAIN = CellStyle()
_SIDES = ("left", "center", "right")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's closing \\ these would be read as its arguments
    "*": "{*}",
    "\n": " ",
}
_MATHS = {
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο−′", "ABEZHIKMNOPTXo-'", strict=True)),  # LaTeX has no names for these
    **{char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{char: f"^{digit}" for digit, char in zip("0456789", "⁰⁴⁵⁶⁷⁸⁹", strict=True)},
    **dict(
        zip(
            "≥≤≠≈∼≡∞∂∑∏√∈∗∆→←ςϕϵ",
            r"\geq \leq \neq \approx \sim \equiv \infty \partial \sum \prod \surd \in \ast \Delta "  # noqa: SIM905
            r"\rightarrow \leftarrow \varsigma \phi \epsilon".split(),
            strict=True,
        )
    ),
}


def table_html(table: Table) -> str:
    """A `<table class="evlite">` fragment, which needs no style sheet."""
    lines = ['<table class="evlite">']
    if table.title:
        lines.append(f"<caption>{html.escape(table.title)}</caption>")
    across = f'colspan="{max(table.columns, 1)}"'
    for cells in _laid_out(table):
        if cells is None:
            lines.append(f'<tr class="rule"><td {across} style="padding:0;border-top:1px solid"></td></tr>')
        else:
            lines.append(f"<tr>{''.join(_html_cell(*cell) for cell in cells)}</tr>")
    for note in table.notes:
        lines.append(f'<tr class="note"><td {across} style="text-align:left">{html.escape(note)}</td></tr>')
    return "\n".join([*lines, "</table>"])


def table_latex(table: Table) -> str:
    """A `tabular` environment, which needs no package."""
    count = max(table.columns, 1)
    lines = [rf"\begin{{tabular}}{{{'l' * count}}}"]
    if table.title:
        lines.append(_latex_cell(table.title, CellStyle(span=count, justify="center")) + r" \\")
    for cells in _laid_out(table):
        lines.append(r"\hline" if cells is None else _latex_row(cells))
    lines += [_latex_cell(note, CellStyle(span=count, justify="left")) + r" \\" for note in table.notes]
    return "\n".join([*lines, r"\end{tabular}"])


def latex_text(text: str) -> str:
    return re.sub(r"[\\~^<>|\[*\n&%$#_{}\u0370-\u03ff\u2032-\u22ff]", lambda char: _latex_sign(char[0]), text)


def _latex_sign(char: str) -> str:
    """pdflatex knows accented letters, but stops at a Greek one or a mathematical sign."""
    if char.isascii():
        return _LATEX.get(char, "\\" + char)
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, ""))
    if char in _MATHS:
        return rf"\ensuremath{{{_MATHS[char]}}}"
    if greek and "Α" <= char <= "ω":
        name = greek[2].lower().replace("lamda", "lambda")
        return rf"\ensuremath{{\{name if greek[1] == 'SMALL' else name.title()}}}"
    return char


def _laid_out(table: Table) -> Iterator[list[tuple[str, CellStyle]] | None]:
    """For each row, the text and style of its cells, with span and justification settled. None for a rule."""
    numeric = {column for (_, column), value in table.cells.items() if not isinstance(value, str)}
    rules = set(table.rules)
    for row in range(1, table.rows + 1):
        yield None if row in rules else list(_row_cells(table, row, numeric))


def _row_cells(table: Table, row: int, numeric: set[int]) -> Iterator[tuple[str, CellStyle]]:
    column = 1
    while column <= table.columns:
        text, style = table.text(row, column), table.styles.get((row, column), _PLAIN)
        span = max(1, min(style.span, table.columns - column + 1))
        if text and span == 1 and not style.justify and spills(table, row, column):
            while column + span <= table.columns and _is_bare(table, row, column + span):
                span += 1
        usual = "right" if column in numeric and span == 1 else "left"
        yield text, replace(style, span=span, justify=style.justify if style.justify in _SIDES else usual)
        column += span


def _is_bare(table: Table, row: int, column: int) -> bool:
    style = table.styles.get((row, column), _PLAIN)
    return not (table.text(row, column) or style.fill_color or style.borders)


def _html_cell(text: str, style: CellStyle) -> str:
    # Only values that cannot leave their property reach the CSS.
    lines = " ".join(["underline"] * style.underline + ["line-through"] * style.strikeout)
    rules = {
        "text-align": style.justify,
        "font-weight": "bold" * style.bold,
        "font-style": "italic" * style.italic,
        "font-family": style.font,
        "font-size": f"{style.font_size:g}pt" if style.font_size else "",
        "text-decoration": lines,
        "color": style.text_color,
        "background": style.fill_color,
        **{
            f"border-{side}": "1px solid"
            for side in ("top", "bottom", "left", "right")
            if side[0] in style.borders
        },
    }
    css = ";".join(f"{name}:{value}" for name, value in rules.items() if re.fullmatch(r"[\w #.-]+", value))
    across = f' colspan="{style.span}"' if style.span > 1 else ""
    comment = f' title="{html.escape(style.comment)}"' if style.comment else ""
    return f'<td{across}{comment} style="{css}">{html.escape(text)}</td>'


def _latex_cell(text: str, style: CellStyle) -> str:
    text = latex_text(text)
    for wanted, macro in ((style.bold, "textbf"), (style.italic, "textit"), (style.underline, "underline")):
        text = rf"\{macro}{{{text}}}" if wanted and text else text
    if style.span == 1 and (not text or style.justify == "left"):
        return text
    return rf"\multicolumn{{{style.span}}}{{{style.justify[0]}}}{{{text}}}"


def _latex_row(cells: list[tuple[str, CellStyle]]) -> str:
    above, below = (all(side in style.borders for _, style in cells) and bool(cells) for side in "tb")
    return (
        "\\hline\n" * above + " & ".join(_latex_cell(*cell) for cell in cells) + r" \\" + "\n\\hline" * below
    )
