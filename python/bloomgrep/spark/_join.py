"""Feed-forward as a Spark plan: screen, candidates, second filter, survivors, exact check."""

from functools import partial
from typing import Literal

from pyspark import StorageLevel
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from . import _plan, _steps
from ._columns import Side
from ._merge import merged_filter
from ._share import Shared, share
from ._steps import FOUND, PATTERN_OVERHEAD, WINDOW, WINDOWS

# A longer list is filtered first. Finding that out reads this many rows of each partition.
SHORT_LIST = 200_000
SECOND_FILTER_BYTES_PER_WINDOW = 3
BLOCK_BYTES = 32


def join(
    corpus_df: DataFrame,
    text: str,
    patterns_df: DataFrame,
    pattern: str,
    how: Literal["inner", "semi", "anti"] = "inner",
    *,
    broadcast_bytes: int = 64 << 20,
) -> DataFrame:
    """The rows of Spark's join on `corpus_df[text].contains(patterns_df[pattern])`.

    The call reads the patterns and runs any filtering jobs; the exact check runs when the result
    is used. A short list, or the patterns that survive the filters, are broadcast if they take
    less than `broadcast_bytes`, and are otherwise shuffled.
    """
    if how not in ("inner", "semi", "anti"):
        raise ValueError(f"how must be 'inner', 'semi' or 'anti', not {how!r}")
    if not isinstance(broadcast_bytes, int):
        raise TypeError(f"broadcast_bytes must be an int, not {type(broadcast_bytes).__name__}")
    corpus, patterns = Side(corpus_df, text, "corpus"), Side(patterns_df, pattern, "patterns")
    if corpus_df.isStreaming or patterns_df.isStreaming:
        raise ValueError("a streaming frame cannot be read twice: join inside foreachBatch")

    if (few := _collected(patterns, patterns.rows, how, SHORT_LIST, broadcast_bytes)) is not None:
        rows = _by_broadcast(corpus, corpus.all_rows, patterns, few, how)
    else:
        rows = _by_filters(corpus, patterns, how, broadcast_bytes)
    return rows.select(*corpus.restored(), *(patterns.restored() if how == "inner" else []))


def _collected(
    patterns: Side, rows: DataFrame, how: str, most_rows: int, most_bytes: int
) -> _steps.Few | None:
    """The pattern rows, read in one pass, unless they pass either limit."""
    if most_rows == 0 or most_bytes <= 0:
        return None
    wanted = rows.select(*(patterns.names if how == "inner" else [patterns.key]))
    pack = partial(_steps.packed, most_rows, most_bytes)
    packed = wanted.limit(most_rows + 1).coalesce(1).mapInArrow(pack, "stream binary")
    streams = [row[0] for row in packed.collect()]
    return None if None in streams else _steps.Few(list(map(bytes, streams)), patterns.key)


def _by_filters(corpus: Side, patterns: Side, how: str, broadcast_bytes: int) -> DataFrame:
    session = corpus.rows.sparkSession
    patterns.settle()
    plan = _plan.choose(corpus, patterns)
    screen = share(session, _screen(plan, patterns))
    candidates = corpus.rows.mapInArrow(
        partial(_steps.candidates, screen, corpus.key),
        _schema(corpus, WINDOWS, T.ArrayType(T.LongType())),
    ).persist(StorageLevel.DISK_ONLY)
    second = share(session, _second_filter(plan, candidates))
    survivors = patterns.rows.mapInArrow(
        partial(_steps.survivors, second, patterns.key), _schema(patterns, WINDOW, T.LongType())
    ).persist(StorageLevel.DISK_ONLY)

    most_rows = min(broadcast_bytes // PATTERN_OVERHEAD, 1 << 30)
    if (few := _collected(patterns, survivors, how, most_rows, broadcast_bytes)) is not None:
        rows = corpus.all_rows if how == "anti" else candidates.drop(WINDOWS)
        return _by_broadcast(corpus, rows, patterns, few, how)
    rows = _by_shuffle(corpus, candidates, patterns, survivors, how, screen)
    if how == "anti":
        return rows.unionByName(corpus.all_rows.where(F.col(corpus.key).isNull()))
    return rows


def _schema(side: Side, name: str, kind: T.DataType) -> T.StructType:
    return T.StructType([*side.rows.schema.fields, T.StructField(name, kind)])


def _screen(plan: _plan.Plan, patterns: Side) -> _steps.Screen:
    fill = partial(_steps.fill_screen, share(patterns.rows.sparkSession, plan))
    size = sum(_whole_blocks(part) for tier in plan.tiers for part in tier[-1])
    return _steps.Screen(plan, merged_filter(patterns.rows.select(patterns.key), fill, size))


def _second_filter(plan: _plan.Plan, candidates: DataFrame) -> _steps.SecondFilter:
    windows = candidates.select(F.explode(WINDOWS).alias(WINDOW))
    distinct = windows.agg(F.approx_count_distinct(WINDOW)).collect()[0][0]
    size = _whole_blocks(distinct * SECOND_FILTER_BYTES_PER_WINDOW + 1024)
    bits = merged_filter(windows, partial(_steps.fill_second_filter, size), size)
    return _steps.SecondFilter(plan, bits)


def _whole_blocks(size: int) -> int:
    return size + -size % BLOCK_BYTES


def _by_broadcast(
    corpus: Side, rows: DataFrame, patterns: Side, few: _steps.Few, how: str
) -> DataFrame:
    check = partial(_steps.checked, share(rows.sparkSession, few), corpus.key, how)
    beside = patterns.rows.schema.fields if how == "inner" else []
    return rows.mapInArrow(check, T.StructType([*corpus.all_rows.schema.fields, *beside]))


def _by_shuffle(
    corpus: Side,
    candidates: DataFrame,
    patterns: Side,
    survivors: DataFrame,
    how: str,
    screen: Shared[_steps.Screen],
) -> DataFrame:
    # A pattern has one window, and a row lists each of its own once, so no pair meets twice.
    windows = candidates.select(*corpus.names, F.explode(WINDOWS).alias("seen"))
    meets = (F.col("seen") == F.col(WINDOW)) & F.col(corpus.key).contains(F.col(patterns.key))
    # The hints keep Spark from broadcasting either side through the driver.
    if how == "inner":
        return windows.join(survivors.hint("merge"), meets)
    # Rows have no ids. Equal texts share their fate, so the text itself serves.
    matched = windows.select(corpus.key, "seen").join(survivors.hint("merge"), meets, "semi")
    texts = matched.select(F.col(corpus.key).alias(FOUND)).distinct().hint("merge")
    rows = candidates.drop(WINDOWS).join(texts, F.col(corpus.key) == F.col(FOUND), how)
    if how == "semi":
        return rows
    rejected = partial(_steps.rejected, screen, corpus.key)
    return rows.unionByName(corpus.rows.mapInArrow(rejected, corpus.rows.schema))
