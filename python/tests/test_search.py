import gzip
import os
import pickle
import random
import time

import naive
import pytest

from bloomgrep import FileMatch, search


@pytest.fixture
def pets(tmp_path):
    path = tmp_path / "pets.txt"
    path.write_text("cat\ndog\n")
    return path


@pytest.mark.parametrize("overlapping", [False, True])
@pytest.mark.parametrize("memory", [None, "32M", 32 << 20])
def test_equals_a_naive_search(tmp_path, memory, overlapping):
    rng = random.Random(1)
    patterns = [rng.randbytes(rng.choice([1, 2, 8])).hex() for _ in range(300)]
    (tmp_path / "list").write_text("\n".join(patterns))
    paths, expected = [tmp_path / "a", tmp_path / "b.gz"], []
    for path, pack in zip(paths, [bytes, gzip.compress]):
        lines = [rng.randbytes(6).hex() + rng.choice(patterns)[:15] for _ in range(300)]
        lines += patterns[:50]
        path.write_bytes(pack("\n".join(lines).encode()))
        offset = 0
        for number, line in enumerate(lines, 1):
            expected += [
                (str(path), number, offset + start, index, patterns[index], None, line)
                for index, start, _ in naive.find_all(patterns, line, overlapping)
            ]
            offset += len(line) + 1
    assert list(search(tmp_path / "list", paths, memory, overlapping=overlapping)) == expected


def test_options_labels_and_odd_bytes(tmp_path):
    table, log = tmp_path / "list.csv", tmp_path / "log"
    table.write_text("Cat,pet\n")
    log.write_bytes(b"cats\r\n\xff CAT\r\n")
    found = search(
        table,
        log,
        ignore_case=True,
        boundary="word",
        pattern_format="csv",
        label_column=2,
    )
    assert list(found) == [FileMatch(str(log), 2, 8, 0, "Cat", "pet", "\udcff CAT")]


def test_a_warning_points_at_the_caller(pets):
    pets.write_text("cat\n\ndog\n")
    with pytest.warns(UserWarning, match="blank") as warnings:
        assert len(list(search(pets, pets))) == 2
    assert [warning.filename for warning in warnings] == [__file__]


def test_a_pickled_match_names_no_private_module(pets):
    found = next(search(pets, pets))
    pickled = pickle.dumps(found)
    assert pickle.loads(pickled) == found
    assert b"._search" not in pickled


def test_an_error_comes_after_the_matches_before_it(pets, tmp_path):
    found = search(pets, [pets, tmp_path / "missing"])
    assert [next(found).pattern, next(found).pattern] == ["cat", "dog"]
    with pytest.raises(FileNotFoundError, match="missing"):
        next(found)
    assert list(found) == []


@pytest.mark.parametrize("memory", ["plenty", "1M", -1])
def test_a_bad_cap_is_refused_at_once(pets, memory):
    with pytest.raises(ValueError, match="memory"):
        search(pets, pets, memory)


def test_dropping_stops_a_search_that_finds_no_more(pets, tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    holder = os.open(pipe, os.O_RDWR)
    with open(pipe, "wb", buffering=0) as writer:
        writer.write(b"a cat\n")
        found = search(pets, pipe)
        assert next(found).text == "a cat"
        os.close(holder)
        del found
        deadline = time.monotonic() + 30
        with pytest.raises(BrokenPipeError):
            while time.monotonic() < deadline:
                writer.write(b"nothing\n" * 1000)
