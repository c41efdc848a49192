import pickle
import random
import re

import pyarrow as pa
import pytest

import bloomgrep
from bloomgrep import Matcher

PARTS = ["ab", "é", "[a-c]", r"\d+", "(x|yz)", "b?", r"\.", "c{2}", "(?=a)a", ".", "hello"]


def test_each_regex_finds_what_re_finds():
    for seed in range(200):
        rng = random.Random(seed)
        patterns = list({"a" + "".join(rng.choices(PARTS, k=3)) for _ in range(8)})
        text = "".join(rng.choices(["a", "ab", "é", "cc", "1", "x", "yz", ".", "hello"], k=200))
        expected = [
            (index, *found.span())
            for index, pattern in enumerate(patterns)
            for found in re.finditer(pattern, text)
        ]
        matcher = Matcher(patterns, syntax="regex")
        assert sorted(matcher.find_all(text, overlapping=True)) == expected, seed
        assert matcher.is_match(text) == bool(expected)


@pytest.mark.parametrize(
    ("syntax", "pattern"),
    [("extended", "b(c|cd)"), ("basic", r"b.\{2\}"), ("glob", "b?d"), ("hex", "62 ?? 64")],
)
def test_every_syntax_survives_saving_and_pickling(syntax, pattern, tmp_path):
    matcher = Matcher([pattern], syntax=syntax)
    matcher.save(tmp_path / "saved")
    for own in [matcher, Matcher.load(tmp_path / "saved"), pickle.loads(pickle.dumps(matcher))]:
        assert own.find_all("abcde") == [(0, 1, 4)]


def test_rows_are_texts_of_their_own():
    matcher = Matcher(["^a.*b$"], syntax="regex")
    rows = pa.array(["ab", "a", None, "b", "xab"])
    assert matcher.contains(rows).to_pylist() == [True, False, None, False, False]


def test_files(tmp_path):
    (tmp_path / "list").write_text("x\\d\n")
    (tmp_path / "text").write_text("xa\nx1\n")
    found = bloomgrep.search(tmp_path / "list", [tmp_path / "text"], syntax="regex")
    assert [own.line for own in found] == [2]
    assert Matcher.from_file(tmp_path / "list", syntax="regex").is_match("x2")


def test_faults_are_errors():
    with pytest.raises(ValueError, match="pattern 2, column 3: missing closing"):
        Matcher(["ok", "a(b"], syntax="regex")
    with pytest.raises(ValueError, match="limit"):
        Matcher([r"^(a+)+\1$"], syntax="regex").is_match("a" * 99 + "!")


@pytest.mark.parametrize("pattern", [rb"MZ..PE", rb"\x90\xff", b"\x90[^a]P", rb"[\x80-\xff]+"])
@pytest.mark.parametrize("ignore_case", [False, True])
def test_regexes_of_bytes_match_bytes(pattern, ignore_case):
    text = b"..MZ\x90\xffPE mz\xc3\xa9pe"
    expected = [(0, *own.span()) for own in re.finditer(pattern, text, re.IGNORECASE * ignore_case)]
    assert expected
    assert Matcher([pattern], ignore_case, syntax="regex").find_all(text) == expected
