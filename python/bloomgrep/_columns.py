"""Columns that cannot be taken through the Arrow PyCapsule interface as they are."""

import importlib
from typing import Any


def as_arrays(column: Any) -> list[Any] | None:
    """Arrow arrays for a column of old pandas or pyarrow, or one of only NaN. Else None."""
    is_pandas = hasattr(column, "isna") and hasattr(column, "dtype")
    if not is_pandas and not hasattr(column, "num_chunks"):
        return None
    arrow = importlib.import_module("pyarrow")
    if is_pandas and column.isna().all():
        return [arrow.nulls(len(column), arrow.string())]
    values = arrow.array(column, from_pandas=True) if is_pandas else column
    return getattr(values, "chunks", [values]) or [arrow.array([], values.type)]
