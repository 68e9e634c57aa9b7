"""Writing pages to a file of any kind."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.formats.any_reader import OTHER_PROGRAMS
from evlite.formats.delimited.writer import write_delimited
from evlite.formats.documents.writer import write_document
from evlite.formats.evwf import archive
from evlite.formats.excel.writer import write_workbook
from evlite.formats.stata.writer import write_stata
from evlite.formats.tabular.columns import Warn
from evlite.formats.tabular.rows import Target, Value
from evlite.objects.table import Table
from evlite.workfile.page import Workfile

# The kind of file for each `type=` and each suffix.
KINDS = {
    **dict.fromkeys(("evwf", "wf1", "wf2", "workfile", "e", "eviews"), "evwf"),
    **dict.fromkeys(("txt", "text", "a", "ascii", "dat", "prn", "tsv", "tab"), "txt"),
    **dict.fromkeys(("xlsx", "excelxml", "excel", "xls", "xlsm"), "xlsx"),
    **dict.fromkeys(("html", "htm"), "html"),
    **dict.fromkeys(("tex", "latex"), "tex"),
    **dict.fromkeys(("dta", "stata"), "dta"),
    **{kind: kind for kind in ("csv", "md", "rtf", "pdf")},
}
_LACKING = (
    *(suffix[1:] for suffix in OTHER_PROGRAMS),
    *("emf", "wmf", "ods", "xlsb", "json", "access", "binary", "spss", "sas", "odbc", "gauss", "rats", "tsp"),
)


def kind_of(name: str, stated: str, default: str) -> str:
    """The kind of file to write: the `type=` that was stated, or else the one that the suffix names."""
    suffix, stated = Path(name).suffix.lower()[1:], stated.lower()
    if (stated or suffix) in _LACKING:
        raise unsupported(
            f"Writing the format {stated or suffix}", "Save as xlsx, csv, html, tex, rtf or pdf."
        )
    if stated and stated not in KINDS:
        raise EvliteError(
            f"{stated} is not a type of file.", did_you_mean(stated, KINDS) or "Leave the type out."
        )
    return KINDS.get(stated or suffix, default)


def file_name(name: str, kind: str, note: Warn) -> str:
    """The name with a suffix. evlite never writes EViews' own formats, so those suffixes are replaced."""
    suffix = Path(name).suffix
    if suffix.lower() in (".wf1", ".wf2"):
        changed = f"{name.removesuffix(suffix)}.{kind}"
        comfort = f", which wfopen {name} will find" if kind == "evwf" else ""
        note(f"evlite does not write {suffix} files. Saving as {changed}{comfort}.")
        return changed
    if suffix.lower() == ".xls" and kind == "xlsx":
        note(f"{name} is written in the xlsx format. Name it .xlsx, and Excel will open it without asking.")
    has_suffix = suffix.lower()[1:] in KINDS or (kind != "evwf" and suffix[1:].isalpha())
    return name if has_suffix else f"{name}.{'htm' if kind == 'html' else kind}"


def stood_for(name: str, path: Path, workfile: Workfile, stated: str = "") -> str:
    """The name of the EViews file that `path` stands for when it is saved as `name`, or ""."""
    suffix = Path(name).suffix.lower()
    if suffix in (".wf1", ".wf2"):
        return path.stem + suffix
    if suffix != ".evwf":
        return path.stem + (".wf2" if stated.lower() == "wf2" else ".wf1")
    if not (path.is_file() and workfile.knows(path)):
        return ""
    recorded = archive.stands_for(path)
    return f"{path.stem}.wf1" if recorded is None else recorded


def rows_table(rows: Iterable[Sequence[Value]]) -> Table:
    table = Table()
    for row in rows:
        table.add_row(*(value if isinstance(value, float) else str(value) for value in row))
    return table


def write_rows(path: Path, kind: str, rows: Iterable[list[Value]], target: Target, sheet: str) -> None:
    if kind == "xlsx":
        write_workbook(path, {sheet: rows}, target)
    elif kind in ("csv", "txt"):
        is_csv = kind == "csv" or path.suffix.lower() == ".csv"
        write_delimited(path, rows, replace(target, delimiter=target.delimiter or ("," if is_csv else "\t")))
    elif kind == "dta":
        write_stata(path, rows)
    else:
        write_document(path, kind, [rows_table(zip(*rows, strict=True) if target.by_row else rows)])
