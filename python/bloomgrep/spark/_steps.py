"""What the executors do with Arrow batches. Each step is a pure function of its input."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import Broadcast

from .. import _native
from ._merge import Batches
from ._plan import Plan

WINDOW, WINDOWS, FOUND = "window", "windows", "found"
# A row is repeated for each pattern in it, so output is cut into batches of about this size.
OUTPUT_BYTES = 16 << 20


@dataclass
class Screen:
    plan: Plan
    bits: bytes

    @cached_property
    def native(self) -> _native.Screen:
        screen, self.bits = _native.Screen(self.plan.native, self.bits), b""
        return screen


@dataclass
class SecondFilter:
    plan: Plan
    bits: bytes

    @cached_property
    def native(self) -> _native.SecondFilter:
        second, self.bits = _native.SecondFilter.from_bits(self.bits), b""
        return second


@dataclass
class Survivors:
    """Distinct patterns."""

    patterns: pa.Array

    @cached_property
    def native(self) -> _native.ExactCheck:
        return _native.ExactCheck(self.patterns)


def fill_screen(plan: "Broadcast[Plan]", batches: Batches) -> bytes:
    screen = _native.Screen(plan.value.native)
    for batch in batches:
        screen.insert(plan.value.native, batch.column(0))
    return screen.bits()


def fill_second_filter(size: int, batches: Batches) -> bytes:
    second = _native.SecondFilter(size)
    for batch in batches:
        windows = batch.column(0)
        if len(windows):
            second.insert(
                windows.buffers()[1].slice(windows.offset * 8, len(windows) * 8).to_pybytes()
            )
    return second.bits()


def candidates(screen: "Broadcast[Screen]", key: str, batches: Batches) -> Iterator[pa.RecordBatch]:
    """The rows that pass the screen, each with the list of its windows that did."""
    for batch in batches:
        rows, windows = screen.value.native.candidates(batch.column(key))
        if len(rows):
            runs = pc.run_end_encode(rows)
            offsets = pa.concat_arrays([pa.array([0], pa.int32()), runs.run_ends])
            yield _beside(
                batch.take(runs.values), WINDOWS, pa.ListArray.from_arrays(offsets, windows)
            )


def rejected(screen: "Broadcast[Screen]", key: str, batches: Batches) -> Iterator[pa.RecordBatch]:
    """The rows that are not candidates."""
    for batch in batches:
        yield _without(batch, screen.value.native.candidates(batch.column(key))[0])


def survivors(
    second: "Broadcast[SecondFilter]", key: str, batches: Batches
) -> Iterator[pa.RecordBatch]:
    """The patterns that pass the second filter, each with its window."""
    for batch in batches:
        rows, windows = second.value.native.survivors(second.value.plan.native, batch.column(key))
        if len(rows):
            yield _beside(batch.take(rows), WINDOW, windows)


def checked(
    few: "Broadcast[Survivors]", key: str, how: str, batches: Batches
) -> Iterator[pa.RecordBatch]:
    """The rows of a semi or anti join, or each row beside each distinct pattern in it."""
    for batch in batches:
        rows, found = few.value.native.found(batch.column(key), how != "inner")
        if how == "anti":
            yield _without(batch, rows)
        elif how == "semi":
            yield batch.take(rows)
        elif len(rows):
            longest = pc.max(pc.binary_length(batch.column(key))).as_py()
            step = OUTPUT_BYTES // (2 * longest + batch.nbytes // len(batch) + 1) + 1
            for start in range(0, len(rows), step):
                patterns = few.value.patterns.take(found.slice(start, step))
                patterns = patterns.cast(batch.column(key).type)
                yield _beside(batch.take(rows.slice(start, step)), FOUND, patterns)


def _beside(batch: pa.RecordBatch, name: str, column: pa.Array) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([*batch.columns, column], [*batch.schema.names, name])


def _without(batch: pa.RecordBatch, rows: pa.Array) -> pa.RecordBatch:
    every_row = pa.array(range(len(batch)), pa.int64())
    return batch.filter(pc.invert(pc.is_in(every_row, value_set=rows)))
