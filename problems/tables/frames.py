"""Grids from pandas frames. A frame's index and its columns' labels are never data."""

from dataclasses import replace
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.limits import check_cells
from problems.tables.grid import FrameLabels, Grid


def is_frame(table: Any) -> bool:
    """Whether `table` is a DataFrame. This spares a user of files the import of pandas."""
    return hasattr(table, "columns") and hasattr(table, "index")


def read_frame(table: Any, source: str, *, keep_gaps: bool = False) -> Grid:
    """A DataFrame, or whatever pandas makes one from. Row 1 is its header.

    With `keep_gaps`, a frame of numbers keeps the rows and columns in which all are missing.
    """
    import pandas as pd

    def is_default(axis: Any) -> bool:
        # Since pandas 3, ids such as 1, 2, 3 and the index of a filtered frame are ranges too.
        is_range = isinstance(axis, pd.RangeIndex) and axis.equals(pd.RangeIndex(len(axis)))
        return is_range and axis.name is None

    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError):
        kind = type(table).__name__
        raise InputError(f"{source}: expected a path or a DataFrame, not {kind}") from None
    check_cells(frame.size, source)
    columns: Any = frame.columns
    index = frame.index
    while columns.nlevels > 1 and columns.get_level_values(0).nunique() == 1:
        columns = columns.droplevel(0)  # A pivot table repeats the name of its values here.
    is_numeric = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    gap = np.inf if keep_gaps and is_numeric else None
    header = [] if is_default(columns) else [list(columns)]
    rows = header + frame.astype(object).where(frame.notna(), gap).to_numpy().tolist()
    levels = 0 if is_default(index) else index.nlevels
    if levels:
        labels = [list(index.names)] * len(header) + index.to_frame().astype(object).values.tolist()
        rows = [[*label, *row] for label, row in zip(labels, rows, strict=True)]
    grid = Grid.of(source, rows)
    if not grid.height:
        raise InputError(f"{source}: every cell is empty")
    filtered = levels == 1 and index.name is None and index.is_monotonic_increasing
    return replace(grid, frame=FrameLabels(bool(header), levels, filtered, is_frame(table)))
