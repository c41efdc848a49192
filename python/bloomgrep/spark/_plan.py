"""The plan that every executor shares, made once on the driver."""

from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
from pyspark.sql import functions as F

from .. import _native
from ._columns import Side

# The engine counts longer patterns with those of this length.
LONG = 32
SAMPLED_PATTERNS = 4096
SAMPLED_PATTERN_BYTES = 256
SAMPLED_ROWS = 512
SAMPLED_ROW_BYTES = 512
CORPUS_SAMPLE_BYTES = 64 << 10


def binary(values: list[bytes]) -> pa.Array:
    return pa.array(values, pa.large_binary())


@dataclass
class Plan:
    """Tiers and samples, from which a pattern's window follows."""

    tiers: list[tuple[int, int, int, int, bool, int, list[int]]]
    has_empty: bool
    pattern_sample: list[bytes]
    corpus_sample: bytes

    @cached_property
    def native(self) -> _native.Plan:
        """Made once in each worker."""
        patterns = binary(self.pattern_sample)
        return _native.Plan(self.tiers, self.has_empty, patterns, self.corpus_sample)


def choose(corpus: Side, patterns: Side) -> Plan:
    size = F.octet_length(patterns.key)
    length = F.least(size, F.lit(LONG))
    totals = [(0, 0)] * (LONG + 1)
    for row in patterns.rows.groupBy(length).agg(F.count("*"), F.sum(size)).collect():
        totals[row[0]] = (row[1], row[2])

    # Each length gets an equal share, picked by content so that a sorted list gives a fair sample.
    share = SAMPLED_PATTERNS // max(1, sum(count > 0 for count, _ in totals))
    step = F.array(*(F.lit(count // share + 1).cast("long") for count, _ in totals))[length]
    picked = patterns.rows.where(F.xxhash64(patterns.key) % step == 0)
    starts = picked.select(F.substring(patterns.key, 1, SAMPLED_PATTERN_BYTES))
    sample = [bytes(row[0]) for row in starts.limit(SAMPLED_PATTERNS).collect()]

    texts = corpus.rows.select(F.substring(corpus.key, 1, SAMPLED_ROW_BYTES)).limit(SAMPLED_ROWS)
    text = b"\n".join(row[0] for row in texts.collect())[:CORPUS_SAMPLE_BYTES]
    return Plan(_native.choose_tiers(totals, binary(sample), text), totals[0][0] > 0, sample, text)
