"""What a workbook holds. It is here because functions may not import the readers of files."""

from __future__ import annotations

from evlite.language.words import quote_if_needed
from evlite.runtime.context import Context
from evlite.runtime.registry import function


@function("@tablenames", example='@tablenames("accounts.xlsx")')
def table_names(context: Context, file: str) -> str:
    """The names of a workbook's sheets, as a word list. Names with blanks are quoted."""
    from evlite.formats.excel.reader import Workbook

    path = context.input_path(file, (".xlsx", ".xls"))
    return " ".join(map(quote_if_needed, Workbook(path.read_bytes()).sheets))
