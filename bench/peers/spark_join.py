"""The jobs of the `spark` suite.

spark_join.py make FOLDER PATTERNS ROWS PLANTED SEED
spark_join.py bloomgrep|automaton FOLDER HEAP
"""

import os
import random
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import ahocorasick  # type: ignore[import-not-found, import-untyped, unused-ignore]
import pyarrow as pa  # type: ignore[import-untyped]
import pyarrow.parquet as pq  # type: ignore[import-untyped]
from bloomgrep.spark import join  # type: ignore[import-not-found]
from pyspark.sql import DataFrame, SparkSession

PATTERN_BYTES, ROW_BYTES = 19, 119
PRINTABLE = bytes(33 + byte % 94 for byte in range(256))
GROUP_ROWS = 250_000


def make(folder: Path, patterns: int, rows: int, planted: int, seed: int) -> None:
    rng = random.Random(seed)

    def printable(size: int) -> bytearray:
        starts = range(0, size, 1 << 20)
        pieces = (rng.randbytes(min(1 << 20, size - start)) for start in starts)
        return bytearray().join(pieces).translate(PRINTABLE)

    listed, text = printable(patterns * PATTERN_BYTES), printable(rows * ROW_BYTES)
    for row in rng.sample(range(rows), planted):
        source = rng.randrange(patterns) * PATTERN_BYTES
        target = row * ROW_BYTES + rng.randrange(ROW_BYTES - PATTERN_BYTES + 1)
        text[target : target + PATTERN_BYTES] = listed[source : source + PATTERN_BYTES]
    folder.mkdir(exist_ok=True)
    _write(folder / "patterns.parquet", "pattern", listed, PATTERN_BYTES)
    _write(folder / "corpus.parquet", "text", text, ROW_BYTES)


def _write(path: Path, name: str, content: bytearray, width: int) -> None:
    count = len(content) // width
    values = pa.Array.from_buffers(pa.binary(width), count, [None, pa.py_buffer(content)])
    columns = {f"{name}_id": pa.arange(0, count), name: values.cast(pa.binary()).cast(pa.string())}
    unfinished = path.with_suffix(".part")
    pq.write_table(pa.table(columns), unfinished, row_group_size=GROUP_ROWS, use_dictionary=False)
    unfinished.rename(path)


def with_automaton(corpus: DataFrame, patterns: DataFrame) -> DataFrame:
    """Builds on the driver, with integer values: the automaton's most compact form."""
    automaton = ahocorasick.Automaton(ahocorasick.STORE_INTS)
    listed = patterns.toArrow()
    for number, pattern in zip(*(column.to_pylist() for column in listed.columns), strict=True):
        automaton.add_word(pattern, number)
    automaton.make_automaton()
    shared = corpus.sparkSession.sparkContext.broadcast(automaton)

    def search(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            rows, numbers = [], []
            for row, text in enumerate(batch.column("text").to_pylist()):
                for number in {number for _, number in shared.value.iter(text)}:
                    rows.append(row)
                    numbers.append(number)
            found = batch.take(pa.array(rows, pa.int64()))
            yield found.append_column("pattern_id", pa.array(numbers, pa.int64()))

    return corpus.mapInArrow(search, "text_id long, text string, pattern_id long")


def count(program: str, folder: Path, heap: str) -> None:
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    builder = SparkSession.builder.master("local[2]").config(
        map={
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.memory": heap,
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
        }
    )
    with builder.getOrCreate() as spark:
        corpus = spark.read.parquet(str(folder / "corpus.parquet"))
        patterns = spark.read.parquet(str(folder / "patterns.parquet"))
        started = time.perf_counter()
        if program == "bloomgrep":
            print(join(corpus, "text", patterns, "pattern").count())
        else:
            print(with_automaton(corpus, patterns).count())
        print(f"join seconds: {time.perf_counter() - started:.3f}", file=sys.stderr)


if __name__ == "__main__":
    if sys.argv[1] == "make":
        make(Path(sys.argv[2]), *map(int, sys.argv[3:]))
    else:
        count(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
