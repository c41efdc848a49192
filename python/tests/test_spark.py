"""bloomgrep.spark.join against Spark's own `contains` join."""

import os
import random
import re
import socket
import subprocess
import sys
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import pytest
from pyspark import TaskContext
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

from bloomgrep.spark import _join, _merge, _share, join

# The longest list that is broadcast whole, and `broadcast_bytes`.
PATHS = {"whole": (1000, 1 << 20), "broadcast": (10, 1 << 20), "shuffle": (10, 0)}
os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


def session(master, more=None):
    # Workers take their path from here, and must find the daemon.
    paths = [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.python.daemon.module": "spark_daemon",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.codegen.wholeStage": "false",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "37",
        "spark.executor.memory": "512m",
        "spark.driver.extraJavaOptions": QUICK_JVM,
        "spark.executor.extraJavaOptions": QUICK_JVM,
    }
    return SparkSession.builder.master(master).config(map=settings | (more or {})).getOrCreate()


@pytest.fixture(scope="module")
def spark():
    # Two cores, and two attempts for each task.
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = {
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": str(port),
    }
    with session("local[2,2]", server) as spark:
        yield spark


def frames(spark, seed, binary=False, extra=()):
    rng = random.Random(seed)
    letters = "abcdé\n\0語"

    def text(length):
        return "".join(rng.choices(letters, k=length))

    patterns = [text(rng.choice([3, 4, 6, 9, 20, 45])) for _ in range(120)]
    rows = [text(rng.randrange(12)) + rng.choice([*patterns, *[""] * 200]) * 2 for _ in range(150)]
    # The halves of a pattern in neighbouring rows are no match.
    rows += ["", "z", "zz", "left half of", " a long pattern"]
    patterns += ["z", "left half of a long pattern", *extra]
    if binary:
        rows = [b"\xff" + row.encode() for row in rows]
        patterns = [b"\xffa", b"\xa9", *(pattern.encode() for pattern in patterns)]

    def frame(values, name):
        numbered = list(enumerate([None, *values]))
        schema = f"id int, {name} {'binary' if binary else 'string'}"
        return spark.createDataFrame(numbered + numbered[::4], schema)

    return frame(rows, "text"), frame(patterns, "pattern")


def joined(corpus, patterns, how, path, text="text"):
    with patch.object(_join, "SHORT_LIST", PATHS[path][0]):
        return join(corpus, text, patterns, "pattern", how, broadcast_bytes=PATHS[path][1])


def assert_same(corpus, patterns, how, path, text="text"):
    ours = joined(corpus, patterns, how, path, text)
    theirs = corpus.join(patterns, corpus[f"`{text}`"].contains(patterns["pattern"]), how)
    assert ours.dtypes == theirs.dtypes
    rows = [as_text(frame) for frame in (ours, theirs)]
    assert rows[0] == rows[1]
    return rows[0].total()


def as_text(frame):
    frame = frame.toDF(*(f"c{index}" for index in range(len(frame.columns))))
    cells = (
        F.hex(name) if kind == "binary" else F.col(name).cast("string")
        for name, kind in frame.dtypes
    )
    return Counter(frame.select(*cells).collect())


@pytest.mark.parametrize("path", PATHS)
def test_inner_keeps_every_column_and_the_empty_pattern(spark, path):
    corpus, patterns = frames(spark, 1, extra=[""])
    odd = [
        "map(id, array(id, null)) as `a.map`",
        "named_struct('x', id, 'x', make_ym_interval(id, 1)) as window",
        "timestamp_micros(id) as id",
        "cast(id / 7 as decimal(20, 5)) as `odd `` name`",
        "null as nothing",
    ]
    corpus = corpus.selectExpr("id", "text as `the.text`", *odd)
    assert assert_same(corpus, patterns.selectExpr("*", *odd), "inner", path, "the.text") > 300


@pytest.mark.parametrize(
    ("how", "path", "binary"),
    [
        ("semi", "shuffle", True),
        ("anti", "shuffle", False),
        ("anti", "broadcast", True),
        ("semi", "whole", False),
        ("anti", "whole", True),
    ],
)
def test_semi_and_anti(spark, how, path, binary):
    assert 10 < assert_same(*frames(spark, 2, binary), how, path) < 190


def test_no_patterns(spark):
    corpus, patterns = frames(spark, 3)
    assert assert_same(corpus, patterns.limit(0), "anti", "broadcast") == corpus.count()


def test_a_text_column_of_only_untyped_nulls(spark):
    corpus, patterns = spark.sql("select 1 id, null text"), spark.sql("select 'a' pattern")
    found = join(corpus, "text", patterns, "pattern", "anti")
    assert (found.dtypes, found.collect()) == (corpus.dtypes, [(1, None)])


def test_a_task_that_fails_once_changes_nothing(spark, tmp_path):
    def fail_once(batches):
        task = TaskContext.get()
        for index, batch in enumerate(batches):
            if index == 1 and task.attemptNumber() == 0:
                (tmp_path / str(task.stageId())).touch()
                raise RuntimeError("this task fails once")
            yield batch

    corpus, patterns = frames(spark, 4)
    expected = as_text(corpus.join(patterns, corpus.text.contains(patterns.pattern), "semi"))
    corpus, patterns = (
        frame.coalesce(1).mapInArrow(fail_once, frame.schema) for frame in (corpus, patterns)
    )
    assert as_text(joined(corpus, patterns, "semi", "broadcast")) == expected
    assert len(list(tmp_path.iterdir())) >= 3


@pytest.mark.parametrize("path", ["whole", "broadcast"])
def test_a_list_that_differs_at_each_read_loses_no_rows(spark, path):
    def other_half_each_time(batches):
        for batch in batches:
            yield batch.take(
                [row + random.SystemRandom().randrange(2) for row in range(0, len(batch) - 1, 2)]
            )

    corpus = spark.range(370, numPartitions=1).selectExpr(
        "concat('GET host-', id, '.example') text"
    )
    listed = corpus.selectExpr("substring(text, 5) pattern")
    patterns = listed.mapInArrow(other_half_each_time, listed.schema)
    assert joined(corpus, patterns, "inner", path).count() == 180


def test_through_spark_connect(spark):
    port = spark.conf.get("spark.connect.grpc.binding.port")
    subprocess.run([sys.executable, __file__, f"sc://127.0.0.1:{port}"], check=True, timeout=300)


def test_filters_merge_through_several_levels(spark, monkeypatch):
    monkeypatch.setattr(_merge, "FAN_IN", 2)
    monkeypatch.setattr(_merge, "SLICE_BYTES", 2)
    monkeypatch.setattr(type(spark.sparkContext), "defaultParallelism", 3)

    def fill(batches):
        bits = sum(1 << 3 * n for batch in batches for n in batch.column(0).to_pylist())
        return bits.to_bytes(5, "little")

    merged = _merge.merged_filter(spark.range(12, numPartitions=3), fill, 5)
    assert int.from_bytes(merged, "little") == 0o111111111111


def test_wrong_arguments_are_named(spark):
    corpus, patterns = frames(spark, 5)
    with pytest.raises(ValueError, match="not 'outer'"):
        join(corpus, "text", patterns, "pattern", "outer")
    with pytest.raises(ValueError, match="0 columns of the corpus are named 'txt'"):
        join(corpus, "txt", patterns, "pattern")
    with pytest.raises(TypeError, match="'id' of the patterns is int"):
        join(corpus, "text", patterns, "id")
    with pytest.raises(TypeError, match="must be a Spark DataFrame, not list"):
        join(corpus, "text", ["a"], "pattern")


def test_the_manual(spark):
    page = Path(__file__).parents[2] / "docs/library/spark.md"
    (example,) = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
    exec(example, {})  # noqa: S102


def test_separate_executor_processes():
    # A process has one Spark context, so this one gets its own.
    subprocess.run([sys.executable, __file__], check=True, timeout=300)


if __name__ == "__main__" and sys.argv[1:]:
    remote = SparkSession.builder.remote(sys.argv[1]).getOrCreate()
    assert assert_same(*frames(remote, 7), "inner", "whole") > 100
    # So that the plan travels in the request, and the filters as files.
    _share.LARGEST_IN_PLAN = 2000
    assert assert_same(*frames(remote, 8), "anti", "shuffle") > 10
elif __name__ == "__main__":
    with session("local-cluster[2,1,512]") as cluster:
        assert assert_same(*frames(cluster, 6, binary=True), "inner", "broadcast") > 100
