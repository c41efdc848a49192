"""What the executors do with Arrow batches. Each step is a pure function of its input."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from .. import _native
from ._merge import Batches
from ._plan import Plan, binary
from ._share import Shared

WINDOW, WINDOWS, FOUND = "window", "windows", "found"
# A row is repeated for each pattern in it, so output is cut into batches of about this size.
OUTPUT_BYTES = 16 << 20
# What a pattern costs beside its bytes, as counted against `broadcast_bytes`.
PATTERN_OVERHEAD = 64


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
class Few:
    """Rows of the pattern frame, as the Arrow streams that `packed` makes."""

    streams: list[bytes]
    key: str

    @cached_property
    def rows(self) -> pa.Table:
        tables = [pa.ipc.open_stream(stream).read_all() for stream in self.streams]
        return pa.concat_tables(tables).combine_chunks()

    @cached_property
    def native(self) -> _native.ExactCheck:
        return _native.ExactCheck(self.rows.column(self.key) if self.streams else binary([]))


def packed(most_rows: int, most_bytes: int, batches: Batches) -> Iterator[pa.RecordBatch]:
    """One partition's batches as streams, or else a null if they pass either limit."""
    streams: list[bytes | None] = []
    rows = size = 0
    for batch in batches:
        rows, size = rows + len(batch), size + batch.nbytes + len(batch) * PATTERN_OVERHEAD
        if rows > most_rows or size >= most_bytes:
            streams = [None]
            continue
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, batch.schema) as writer:
            writer.write_batch(batch)
        streams.append(sink.getvalue().to_pybytes())
    for stream in streams:
        yield pa.RecordBatch.from_pydict({"stream": pa.array([stream], pa.binary())})


def fill_screen(plan: Shared[Plan], batches: Batches) -> bytes:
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


def candidates(screen: Shared[Screen], key: str, batches: Batches) -> Iterator[pa.RecordBatch]:
    """The rows that pass the screen, each with the list of its windows that did."""
    for batch in batches:
        rows, windows = screen.value.native.candidates(batch.column(key))
        if len(rows):
            runs = pc.run_end_encode(rows)
            offsets = pa.concat_arrays([pa.array([0], pa.int32()), runs.run_ends])
            yield _beside(
                batch.take(runs.values), WINDOWS, pa.ListArray.from_arrays(offsets, windows)
            )


def rejected(screen: Shared[Screen], key: str, batches: Batches) -> Iterator[pa.RecordBatch]:
    """The rows that are not candidates."""
    for batch in batches:
        yield _without(batch, screen.value.native.candidates(batch.column(key))[0])


def survivors(second: Shared[SecondFilter], key: str, batches: Batches) -> Iterator[pa.RecordBatch]:
    """The patterns that pass the second filter, each with its window."""
    for batch in batches:
        rows, windows = second.value.native.survivors(second.value.plan.native, batch.column(key))
        if len(rows):
            yield _beside(batch.take(rows), WINDOW, windows)


def checked(few: Shared[Few], key: str, how: str, batches: Batches) -> Iterator[pa.RecordBatch]:
    """The rows of a semi or anti join, or each row beside each pattern row found in it."""
    for batch in batches:
        rows, found = few.value.native.found(batch.column(key), how != "inner")
        if how == "anti":
            yield _without(batch, rows)
        elif how == "semi":
            yield batch.take(rows)
        elif len(rows):
            longest = pc.max(pc.binary_length(batch.column(key))).as_py()
            listed = few.value.rows
            width = batch.nbytes // len(batch) + listed.nbytes // len(listed)
            step = OUTPUT_BYTES // (2 * longest + width + 1) + 1
            for start in range(0, len(rows), step):
                ours = batch.take(rows.slice(start, step))
                theirs = [
                    own.combine_chunks() for own in listed.take(found.slice(start, step)).columns
                ]
                names = ours.schema.names + listed.schema.names
                yield pa.RecordBatch.from_arrays(ours.columns + theirs, names)


def _beside(batch: pa.RecordBatch, name: str, column: pa.Array) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([*batch.columns, column], [*batch.schema.names, name])


def _without(batch: pa.RecordBatch, rows: pa.Array) -> pa.RecordBatch:
    every_row = pa.array(range(len(batch)), pa.int64())
    return batch.filter(pc.invert(pc.is_in(every_row, value_set=rows)))
