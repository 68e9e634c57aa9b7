"""Converting one file to another, for `evlite convert`."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.formats.any_reader import find_source, read_any
from evlite.formats.any_writer import file_name, kind_of, stood_for, write_rows
from evlite.formats.evwf import stand_in
from evlite.formats.excel.writer import write_workbook
from evlite.formats.tabular.columns import Layout
from evlite.formats.tabular.rows import Target, holds_dates, page_rows
from evlite.objects.series import Column
from evlite.workfile.page import Page


def convert(options: argparse.Namespace) -> None:
    kind = kind_of(options.target, "", "")
    if not kind:
        raise EvliteError(
            f"The name {options.target} does not say which format to write.",
            "End it in .evwf, .xlsx or .csv.",
        )
    decimal = {"point": ".", "comma": ","}.get(options.decimal, "")
    layout = Layout(decimal=decimal, date_order=options.dateorder, encoding=options.encoding)
    source = find_source(options.source, [Path.cwd()], _remark, exact=Path(options.source).suffix)
    path = Path(file_name(options.target, kind, _remark))
    if path.exists() and os.path.samefile(source, path):
        raise EvliteError(f"{path.name} would replace the file that it is made from.", "Choose another name.")
    workfile = read_any(source, layout, _remark, options.page or "", _remark)
    if options.page:
        workfile.pages = [workfile.active]
    if kind == "evwf":
        stand_in.save(workfile, path, stood_for(options.target, path, workfile), workfile, _remark)
    elif kind == "xlsx":
        write_workbook(path, {page.name: _rows(page) for page in workfile.pages}, Target())
    else:
        write_rows(path, kind, _rows(workfile.active), Target(), "")
        if others := [page.name for page in workfile.pages if page is not workfile.active]:
            _remark(f"Wrote page {workfile.active.name} only. For {', '.join(others)}, use --page.")


def _rows(page: Page) -> Any:
    columns = {
        name: item for name, item in page.objects.items() if isinstance(item, Column) and name != "resid"
    }
    first = next(iter(columns.values()), None)
    starts_with_dates = (
        first is not None and page.calendar.sections is None and holds_dates(first.values, page.calendar)
    )
    return page_rows(page.calendar, columns, np.arange(len(page)), ids=not starts_with_dates)


def _remark(text: str) -> None:
    print(text, file=sys.stderr)
