"""Feed-forward as a Spark plan: screen, candidates, second filter, survivors, exact check."""

from functools import partial
from typing import Literal

from pyspark import Broadcast, StorageLevel
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from . import _plan, _steps
from ._columns import Side
from ._merge import merged_filter
from ._steps import FOUND, WINDOW, WINDOWS

# What a survivor costs beside its bytes, as counted against `broadcast_bytes`.
SURVIVOR_OVERHEAD = 64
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

    The call runs the filtering jobs; the exact check runs when the result is used. Both frames are
    read more than once, and must give the same rows each time. The patterns that survive the
    filters are broadcast if they take less than `broadcast_bytes`, and are otherwise shuffled.
    """
    if how not in ("inner", "semi", "anti"):
        raise ValueError(f"how must be 'inner', 'semi' or 'anti', not {how!r}")
    if not isinstance(broadcast_bytes, int):
        raise TypeError(f"broadcast_bytes must be an int, not {type(broadcast_bytes).__name__}")
    corpus, patterns = Side(corpus_df, text, "corpus"), Side(patterns_df, pattern, "patterns")
    if corpus_df.isStreaming or patterns_df.isStreaming:
        raise ValueError("a streaming frame cannot be read twice: join inside foreachBatch")
    if not hasattr(corpus_df.sparkSession, "sparkContext"):
        raise TypeError("Spark Connect has no broadcast variables: use a classic session")
    context = corpus_df.sparkSession.sparkContext

    plan = _plan.choose(corpus, patterns)
    screen = context.broadcast(_screen(plan, patterns))
    candidates = corpus.rows.mapInArrow(
        partial(_steps.candidates, screen, corpus.key),
        _schema(corpus, WINDOWS, T.ArrayType(T.LongType())),
    ).persist(StorageLevel.DISK_ONLY)
    second = context.broadcast(_second_filter(plan, candidates))
    survivors = patterns.rows.mapInArrow(
        partial(_steps.survivors, second, patterns.key), _schema(patterns, WINDOW, T.LongType())
    ).persist(StorageLevel.DISK_ONLY)

    size = F.sum(F.octet_length(patterns.key).cast("long") + SURVIVOR_OVERHEAD)
    if (survivors.agg(size).collect()[0][0] or 0) < broadcast_bytes:
        rows = _by_broadcast(corpus, candidates, patterns, survivors, how)
    else:
        rows = _by_shuffle(corpus, candidates, patterns, survivors, how, screen)
    if how == "anti":
        rows = rows.unionByName(corpus.all_rows.where(F.col(corpus.key).isNull()))
    return rows.select(*corpus.restored(), *(patterns.restored() if how == "inner" else []))


def _schema(side: Side, name: str, kind: T.DataType) -> T.StructType:
    return T.StructType([*side.rows.schema.fields, T.StructField(name, kind)])


def _screen(plan: _plan.Plan, patterns: Side) -> _steps.Screen:
    fill = partial(_steps.fill_screen, patterns.rows.sparkSession.sparkContext.broadcast(plan))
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
    corpus: Side, candidates: DataFrame, patterns: Side, survivors: DataFrame, how: str
) -> DataFrame:
    distinct = {bytes(row[0]) for row in survivors.select(patterns.key).collect()}
    context = survivors.sparkSession.sparkContext
    few = context.broadcast(_steps.Survivors(_plan.binary(sorted(distinct))))
    check = partial(_steps.checked, few, corpus.key, how)
    rows = corpus.rows if how == "anti" else candidates.drop(WINDOWS)
    if how != "inner":
        return rows.mapInArrow(check, corpus.rows.schema)
    found = rows.mapInArrow(check, _schema(corpus, FOUND, T.BinaryType()))
    return found.join(survivors, F.col(FOUND) == F.col(patterns.key))


def _by_shuffle(
    corpus: Side,
    candidates: DataFrame,
    patterns: Side,
    survivors: DataFrame,
    how: str,
    screen: "Broadcast[_steps.Screen]",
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
