"""Tables: what most views return, and what programs read by cell position."""

from evlite.objects.table.grid import CellStyle
from evlite.objects.table.table import CellText, Table

__all__ = ["CellStyle", "CellText", "Table"]
