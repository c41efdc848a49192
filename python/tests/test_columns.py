import pickle
import random
import sys

import naive
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from bloomgrep import Matcher

ROWS = ["a cat", None, "", "ca", "t", "é, and then a long dog", "cat\ndog"]
FOUND = [True, None, False, False, False, True, True]


def tuples(table):
    assert table.column_names == ["row", "pattern", "start", "end"]
    return list(zip(*table.to_pydict().values()))


def check(matcher, patterns, rows, column, options):
    for overlapping in (False, True):
        expected = [
            (number, *found)
            for number, row in enumerate(rows)
            if row is not None
            for found in naive.find_all(patterns, row, overlapping, **options)
        ]
        assert tuples(matcher.matches(column, overlapping)) == expected
    hit = {found[0] for found in expected}
    assert matcher.contains(column).to_pylist() == [
        None if row is None else number in hit for number, row in enumerate(rows)
    ]


@pytest.mark.parametrize("seed", range(300))
def test_equals_a_naive_search(seed):
    patterns, rows, options = naive.case(seed)
    matcher = Matcher(pa.array(patterns), **options)
    if seed % 5 == 0:
        matcher = pickle.loads(pickle.dumps(matcher))
    whole = pa.array(rows, [pa.string(), pa.large_string(), pa.string_view()][seed % 3])
    column = pa.chunked_array([whole[3:14], whole[14:14], whole[14:]])
    check(matcher, patterns, rows[3:], column, options)


def test_many_blocks_and_a_long_row():
    rng = random.Random(1)
    rows = [rng.randbytes(rng.randrange(30)).hex() for _ in range(15_000)]
    rows[7000], rows[9000] = rng.randbytes(70_000).hex(), None
    patterns = [rng.randbytes(2).hex() for _ in range(500)]
    check(Matcher(patterns), patterns, rows, pa.array(rows), {})


@pytest.mark.parametrize(
    ("kind", "start"),
    [
        (pa.string(), 19),
        (pa.large_string(), 19),
        (pa.string_view(), 19),
        (pa.binary(), 20),
        (pa.large_binary(), 20),
        (pa.binary_view(), 20),
        (pa.dictionary(pa.int8(), pa.string()), 19),
        (pa.dictionary(pa.int16(), pa.binary()), 20),
        (pa.dictionary(pa.int64(), pa.string()), 19),
    ],
)
def test_every_type_in_every_slice(kind, start):
    matcher, array = Matcher(["cat", "dog"]), pa.array(ROWS * 3, kind)
    for first in range(len(array) + 1):
        found = matcher.contains(array[first:])
        assert isinstance(found, pa.BooleanArray)
        assert found.to_pylist() == (FOUND * 3)[first:]
    assert tuples(matcher.matches(array[5:6])) == [(0, 1, start, start + 3)]


def test_chunks_are_kept():
    matcher, array = Matcher(["cat", "dog"]), pa.array(ROWS)
    found = matcher.contains(pa.chunked_array([array[:3], array[3:]]))
    assert [chunk.to_pylist() for chunk in found.chunks] == [FOUND[:3], FOUND[3:]]
    assert matcher.contains(pa.chunked_array([], pa.string())).type == pa.bool_()


def test_nulls_in_a_dictionary_and_columns_of_nulls():
    matcher = Matcher([""])
    encoded = pa.array(["a", None]).dictionary_encode(null_encoding="encode")
    assert matcher.contains(encoded).to_pylist() == [True, None]
    assert matcher.contains(pa.nulls(2)).to_pylist() == [None, None]
    assert matcher.matches(pa.nulls(2)).num_rows == 0
    assert matcher.contains(pl.Series([None, None])).to_pylist() == [None, None]
    assert matcher.contains(pl.Series([])).to_pylist() == []


@pytest.mark.parametrize(
    "series",
    [pl.Series(ROWS, dtype=kind) for kind in (pl.String, pl.Categorical)]
    + [
        pd.Series(ROWS, dtype=kind)
        for kind in (None, object, "string[python]", "string[pyarrow]", "category")
    ],
)
def test_data_frames(series):
    assert Matcher(["cat", "dog"]).contains(series).to_pylist() == FOUND
    assert Matcher(series).find_all("ca") == [(3, 0, 2)]


def test_without_pyarrow(monkeypatch):
    matcher, array, series = Matcher(["cat", "dog"]), pa.array(ROWS), pl.Series(ROWS)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pyarrow", None)
        results = [matcher.contains(array), matcher.contains(series)]
        table = matcher.matches(series)
    assert not isinstance(table, pa.Table)
    assert [pl.Series(result).to_list() for result in results] == [FOUND, FOUND]
    assert pl.DataFrame(table)["row"].to_list() == [0, 5, 6, 6]


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (pa.array([1]), "Int64"),
        (pa.array([1]).dictionary_encode(), "Int64"),
        (pl.Series([1.5]), "Float64"),
        (pa.table({"text": ["a"]}), "one of its columns"),
        (["a"], "got list"),
    ],
)
def test_wrong_types_are_named(column, words):
    with pytest.raises(TypeError, match=words):
        Matcher(["a"]).contains(column)
