"""The numbers that a graph command is given: series in the sample, or the columns of matrices."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.objects.graph.domain import Domain, categories, numbers, observations
from evlite.objects.graph.parts import Panel, Trace
from evlite.objects.labels import DISPLAY_NAME
from evlite.objects.matrix import Matrix, RowVector
from evlite.objects.series import Alpha, Column
from evlite.runtime.context import Context
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import Integers

MOST_SERIES = 2000


@dataclass
class Data:
    names: list[str]
    values: Floats  # (observations, series)
    x: Domain
    calendar: Calendar | None = None  # None for matrices
    rows: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # of the page
    title: str = ""
    together: bool = False  # the columns are categories, and share a frame

    def __len__(self) -> int:
        return len(self.names)

    def only(self, columns: list[int]) -> Data:
        return replace(self, names=[self.names[i] for i in columns], values=self.values[:, columns])

    def panel(self, x: Domain | None = None) -> Panel:
        return Panel(self.x if x is None else x, self.title, names=list(self.names))

    def by_section(self) -> list[Data]:
        """One for each cross-section in the sample, titled with its name."""
        calendar = self.calendar
        if calendar is None or calendar.sections is None:
            return [self]
        sections, parts = calendar.sections[self.rows], []
        for section in dict.fromkeys(sections.tolist()):
            rows, values = self.rows[sections == section], self.values[sections == section]
            x = observations(calendar, rows)
            parts.append(Data(self.names, values, x, calendar, rows, calendar.section_names[section]))
        return parts


def read_data(context: Context, expressions: list[str], sample: str = "") -> Data:
    found = [context.find(text) if text.isidentifier() else None for text in expressions]
    matrices = [item for item in found if isinstance(item, Matrix)]
    if matrices and len(matrices) == len(found):
        data = _matrix_data(expressions, matrices)
    else:
        data = _series_data(context, expressions, sample)
    if len(data) > MOST_SERIES:
        raise EvliteError(
            f"{len(data):,} series are too many for one graph.", f"The limit is {MOST_SERIES:,}."
        )
    return data


def label_traces(panel: Panel) -> None:
    """Derive the legend's and the axes' labels from the names of the series."""
    drawn = [trace for trace in panel.traces if trace.series]
    pairs = [trace for trace in drawn if trace.x is not None and len(trace.series) == 2]
    across = _distinct([panel.names[trace.series[0]] for trace in pairs])
    for trace in drawn:
        trace.label = _label(panel, trace, several_x=len(across) > 1)
    if pairs:
        panel.bottom.label = across[0] if len(across) == 1 else ""
        panel.left.label = panel.names[pairs[0].series[1]] if len(pairs) == 1 else ""
        if len(pairs) == 1 and panel.left.label:
            pairs[0].label = ""


def _label(panel: Panel, trace: Trace, several_x: bool) -> str:
    names = [panel.names[index] for index in trace.series]
    if trace.x is None or len(names) == 1:
        return " – ".join(_distinct(names))
    return f"{names[1]} against {names[0]}" if several_x and all(names) else names[1]


def _distinct(names: list[str]) -> list[str]:
    return [name for name in dict.fromkeys(names) if name.strip()]


def _series_data(context: Context, expressions: list[str], sample: str) -> Data:
    rows = np.flatnonzero(context.mask(sample or None))
    if not len(rows):
        raise EvliteError(
            "The sample holds no observation, so there is nothing to draw.", "Widen it with smpl."
        )
    calendar = context.page.calendar
    x = observations(calendar, rows)
    first = context.find(expressions[0]) if expressions[0].isidentifier() else None
    if isinstance(first, Alpha) and len(expressions) > 1:
        x, expressions = categories(first.values[rows].tolist()), expressions[1:]
    values = np.column_stack([context.series(expression)[rows] for expression in expressions])
    names = [_display_name(context, expression) for expression in expressions]
    return Data(names, np.where(np.isfinite(values), values, np.nan), x, calendar, rows)


def _display_name(context: Context, expression: str) -> str:
    item = context.find(expression) if expression.isidentifier() else None
    return (item.labels.get(DISPLAY_NAME) if isinstance(item, Column) else "") or expression


def _matrix_data(names: list[str], matrices: list[Matrix]) -> Data:
    blocks = [matrix.values.T if isinstance(matrix, RowVector) else matrix.values for matrix in matrices]
    if len({len(block) for block in blocks}) > 1:
        raise EvliteError(
            f"{', '.join(names)} differ in their numbers of rows, so they cannot share a graph."
        )
    labels = []
    for name, matrix, block in zip(names, matrices, blocks, strict=True):
        count = block.shape[1]
        usual = [name] if count == 1 else [f"{name} C{column + 1}" for column in range(count)]
        labels += matrix.column_labels if len(matrix.column_labels) == count > 1 else usual
    places = matrices[0].column_labels if isinstance(matrices[0], RowVector) else matrices[0].row_labels
    rows = len(blocks[0])
    return Data(
        labels, np.hstack(blocks), categories(places) if len(places) == rows else numbers(range(1, rows + 1))
    )
