"""Fills a filter from each partition, and merges them by OR in a tree on the executors.

Filters travel in slices, so that no row, task or result is large however large the filter.
"""

from collections.abc import Callable, Iterable, Iterator
from math import ceil

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import DataFrame

from ._share import is_remote

Batches = Iterable[pa.RecordBatch]

SLICE_BYTES = 1 << 20
SLICES_PER_TASK = 16
FAN_IN = 8
# Spark Connect does not tell the number of cores.
REMOTE_LEAVES = 8
SCHEMA = "node long, start long, bits binary"


def merged_filter(frame: DataFrame, fill: Callable[[Batches], bytes], size: int) -> bytes:
    """The OR of the `size` bytes that `fill` makes of each partition."""
    slice_bytes, fan_in = SLICE_BYTES, FAN_IN

    def leaves(batches: Batches) -> Iterator[pa.RecordBatch]:
        task, bits = TaskContext.get(), fill(batches)
        parent = task.partitionId() // fan_in if task else 0
        for start in range(0, size, slice_bytes):
            yield _row(parent, start, bits[start : start + slice_bytes])

    def parents(batches: Batches) -> Iterator[pa.RecordBatch]:
        merged: dict[tuple[int, int], int] = {}
        for batch in batches:
            for node, start, bits in zip(*batch.columns, strict=True):
                key = node.as_py(), start.as_py()
                merged[key] = merged.get(key, 0) | int.from_bytes(bits.as_py(), "little")
        for (node, start), value in merged.items():
            length = min(slice_bytes, size - start)
            yield _row(node // fan_in, start, value.to_bytes(length, "little"))

    if size == 0:
        return b""
    # Each leaf is a whole filter, so there are no more of them than cores.
    session = frame.sparkSession
    nodes = REMOTE_LEAVES if is_remote(session) else session.sparkContext.defaultParallelism
    level = frame.coalesce(nodes).mapInArrow(leaves, SCHEMA)
    while True:
        nodes = ceil(nodes / fan_in)
        tasks = nodes * ceil(size / (slice_bytes * SLICES_PER_TASK))
        level = level.repartition(tasks, "node", "start").mapInArrow(parents, SCHEMA)
        if nodes == 1:
            break
    result = bytearray(size)
    # One partition at a time, which keeps below spark.driver.maxResultSize.
    for _, start, bits in level.toLocalIterator():
        result[start : start + len(bits)] = bits
    return bytes(result)


def _row(node: int, start: int, bits: bytes) -> pa.RecordBatch:
    return pa.RecordBatch.from_pydict({"node": [node], "start": [start], "bits": [bits]})
