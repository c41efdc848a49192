"""Replacing, counting and labels, in texts and in frames. These run on the oldest libraries too."""

import pickle

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import bloomgrep
import bloomgrep.polars
from bloomgrep import Matcher

NAMES = Matcher(["Ann", "Ann Lee", None, "Zoë", "Ann"], labels=["A", "AL", None, "Z", "again"])
TEXTS = ["Ann Lee met Ann", None, "", "é Zoë"]
MASKED = ["AL met A", None, "", "é Z"]


def test_replace_in_a_text():
    assert NAMES.replace("Ann Lee met Ann") == "AL met A"
    assert NAMES.replace(b"\xff Ann", "*") == b"\xff *"
    assert NAMES.replace("\udcff\ud800Zoë?", ["", "", None, "é", ""]) == "\udcff\ud800é?"
    assert Matcher(["x*"], syntax="regex").replace("axb", "-") == "a-b"
    assert (NAMES.count("Ann Lee, Ann"), Matcher([""]).count("é")) == (2, 2)


def test_wrong_replacements_are_refused():
    with pytest.raises(ValueError, match="2 replacements for 5 patterns"):
        NAMES.replace("Ann", ["a", "b"])
    with pytest.raises(ValueError, match="no pattern has a label"):
        Matcher(["Ann"]).replace("Ann")
    with pytest.raises(ValueError, match="values of a mapping"):
        Matcher(["Ann"]).replace("Ann", {"Ann": "A"})
    with pytest.raises(ValueError, match="1 labels for 2 patterns"):
        Matcher(["a", "b"], labels=["x"])


def test_labels_and_forms_survive_pickling_and_updates():
    assert [NAMES.labels(index) for index in (0, 1, 2)] == [["A", "again"], ["AL"], []]
    matcher = Matcher(["café"], True, "token", normalize=["nfkc", "space"], labels=["C"])
    matcher = pickle.loads(pickle.dumps(matcher))
    matcher.add(["a  b"])
    assert matcher.find_all("ＣＡＦＥ\u0301 a\nb cafés") == [(0, 0, 5), (1, 6, 9)]
    assert matcher.labels(0) == ["C"]


@pytest.mark.parametrize(
    "make",
    [
        pa.array,
        lambda texts: pa.chunked_array([texts[:1], texts[1:]]),
        pl.Series,
        pd.Series,
        lambda texts: pd.Series(texts, dtype="category"),
        lambda texts: pd.Series(texts, dtype="string[pyarrow]"),
    ],
)
def test_every_kind_of_column(make):
    assert NAMES.replace(make(TEXTS)).to_pylist() == MASKED
    assert NAMES.count(make(TEXTS)).to_pylist() == [2, None, 0, 1]
    assert NAMES.contains(make(TEXTS)).to_pylist() == [True, None, False, True]
    assert NAMES.matches(make(TEXTS))["pattern"].to_pylist() == [1, 0, 3]
    assert Matcher(make(["b", None, "a"])).find_all("a") == [(2, 0, 1)]


def test_missing_values_of_pandas():
    assert NAMES.contains(pd.Series([float("nan")] * 2)).to_pylist() == [None, None]
    for kind in (object, "string"):
        unique = pd.Series(["a", float("nan"), "b"], dtype=kind).unique()
        assert Matcher(unique).find_all("b") == [(2, 0, 1)]
    with pytest.raises(TypeError, match="strings or binary"):
        NAMES.contains(pd.Series([1.5]))


@pytest.mark.parametrize("is_streaming", [False, True])
def test_polars_expressions(is_streaming, tmp_path):
    pl.DataFrame({"text": TEXTS * 5000}).write_parquet(tmp_path / "a", row_group_size=999)
    query = pl.scan_parquet(tmp_path / "a").select(
        has=bloomgrep.polars.contains("text", NAMES),
        count=bloomgrep.polars.count("text", NAMES),
        found=bloomgrep.polars.matches(pl.col("text"), NAMES),
        masked=bloomgrep.polars.replace("text", NAMES),
    )
    streaming = {"streaming": True} if pl.__version__ == "1.10.0" else {"engine": "streaming"}
    result = query.collect(**streaming if is_streaming else {}).to_dict(as_series=False)
    first = [{"pattern": 1, "start": 0, "end": 7}, {"pattern": 0, "start": 12, "end": 15}]
    assert result == {
        "has": [True, None, False, True] * 5000,
        "count": [2, None, 0, 1] * 5000,
        "found": [first, None, [], [{"pattern": 3, "start": 2, "end": 5}]] * 5000,
        "masked": MASKED * 5000,
    }


def test_a_line_that_is_not_utf8_matches_again(tmp_path):
    (tmp_path / "list").write_bytes(b"caf\xe9.exe\n")
    (tmp_path / "text").write_bytes(b"\xa9 caf\xe9.exe\n")
    with pytest.warns(UserWarning, match="UTF-8"):
        [found] = bloomgrep.search(tmp_path / "list", tmp_path / "text")
    with pytest.warns(UserWarning, match="UTF-8"):
        assert Matcher.from_file(tmp_path / "list").find_all(found.text) == [(0, 2, 10)]


def test_records_in_files(tmp_path):
    listed, table = tmp_path / "list", tmp_path / "table"
    listed.write_text("Ann\nBob\n")
    table.write_text('a,b\nAnn,"Bob, Ann"\n"x"y,Ann\n')
    pieces = []
    with pytest.warns(UserWarning, match="line 3"), pytest.raises(ValueError, match="1 malformed"):
        pieces.extend(bloomgrep.replace(listed, table, ["A", '"'], column="b"))
    assert b"".join(pieces) == b'a,b\nAnn,""", A"\n'
    found = next(bloomgrep.search(listed, table, column=2, min_patterns="all"))
    assert (found.line, found.offset, found.pattern) == (2, 9, "Bob")
