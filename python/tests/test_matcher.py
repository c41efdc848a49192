import gzip
import inspect
import io
import itertools
import os
import pickle
import signal
import threading
from pathlib import Path

import naive
import pytest

from bloomgrep import Matcher


def test_equals_a_naive_search():
    for seed in range(200):
        patterns, rows, options = naive.case(seed)
        matcher = Matcher(iter(patterns), **options)
        for text, overlapping in itertools.product(filter(None, rows), [False, True]):
            expected = naive.find_all(patterns, text, overlapping, **options)
            assert matcher.find_all(text, overlapping) == expected, (seed, text)
            assert matcher.is_match(text) == bool(expected), (seed, text)


def test_offsets_follow_the_type_of_the_text():
    matcher = Matcher(["ⱥb", b"\xff", "\udcfe"], ignore_case=True)
    assert matcher.find_all("ſ😀ȺB\ud800\udcfe") == [(0, 2, 4), (2, 5, 6)]
    assert matcher.find_all("ſ😀ȺB".encode() + b"\xff") == [(0, 6, 9), (1, 9, 10)]
    assert Matcher([""]).find_all("€") == [(0, 0, 0), (0, 1, 1)]
    assert Matcher([b"\x82"]).find_all("a€") == [(0, 1, 2)]


def test_no_patterns():
    matcher = Matcher([])
    assert (len(matcher), matcher.find_all("a")) == (0, [])
    assert matcher.add(["a"]) == 1
    assert matcher.find_all("a") == [(0, 0, 1)]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Matcher("abc"), TypeError, "not one string"),
        (lambda: Matcher(["a"]).add(b"abc"), TypeError, "not one string"),
        (lambda: Matcher(Path("list")), TypeError, "use Matcher.from_file"),
        (lambda: Matcher(7), TypeError, "not iterable"),
        (lambda: Matcher(["a", 7]), TypeError, "index 1 must be str or bytes, not int"),
        (lambda: Matcher(["a"]).is_match(None), TypeError, "not NoneType"),
        (lambda: Matcher([], boundary="words"), ValueError, "'words'"),
        (lambda: Matcher.load("missing.idx"), FileNotFoundError, "missing.idx"),
        (lambda: Matcher.load(__file__), ValueError, "index"),
        (lambda: Matcher.from_file("missing"), FileNotFoundError, "missing"),
        (lambda: Matcher.from_file(__file__, colour=1), TypeError, "colour"),
        (lambda: Matcher.from_file(__file__, pattern_column=2), ValueError, "csv"),
    ],
)
def test_mistakes_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_updates_keep_indexes_and_leave_the_file_alone(tmp_path):
    path = tmp_path / "pets.idx"
    Matcher(["cat", "dog", "eel"], ignore_case=True, boundary="word").save(path)
    saved, matcher = path.read_bytes(), Matcher.load(path)
    assert matcher.remove(["EEL", None, "yak"]) == 1
    assert matcher.add(["dog", None, "newt"]) == 1
    for copy in (matcher, pickle.loads(pickle.dumps(matcher))):
        assert len(copy) == 3
        assert copy.find_all("eel Dog newt cats") == [(1, 4, 7), (5, 8, 12)]
        assert copy.add(["eel"]) == 1
        assert copy.find_all("eel") == [(6, 0, 3)]
    assert path.read_bytes() == saved


def test_an_index_stays_a_place_among_all_the_patterns_given():
    given = ["cat", None]
    matcher = Matcher(given)
    for more in (["dog", "cat"], ["dog"], ["eel", None], [], ["yak", "yak"], ["newt"]):
        given += more
        matcher.add(more)
        matcher.remove(["absent"])
        if len(more) == 2:
            matcher = pickle.loads(pickle.dumps(matcher))
    text = "cat dog eel yak newt"
    assert matcher.find_all(text) == naive.find_all(given, text)


def test_an_open_file_gets_a_warning_about_its_line_ends():
    with pytest.warns(UserWarning, match="line end"):
        assert Matcher(io.StringIO("cat\n")).find_all("cat cat\n") == [(0, 4, 8)]


def test_help_shows_the_list_options():
    assert inspect.signature(Matcher.from_file).parameters["pattern_format"].default is None


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_updates_only_its_own_matcher(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    matcher = Matcher(["cat"])
    matcher.add(["dog"])
    if (child := os.fork()) == 0:
        os._exit(matcher.add(["eel"]) - 1)
    assert os.waitpid(child, 0)[1] == 0
    matcher.add(["yak"])
    assert matcher.find_all("eel yak") == [(2, 4, 7)]


def test_damage_anywhere_in_an_index_is_an_error(tmp_path):
    path = tmp_path / "list.idx"
    Matcher(f"pattern {n}" for n in range(30_000)).save(path)
    whole = path.read_bytes()
    for at in range(0, len(whole), len(whole) // 20):
        for damaged in (
            whole[:at],
            whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :],
        ):
            path.write_bytes(damaged)
            with pytest.raises(ValueError, match="list.idx"):
                Matcher.load(path)


def test_lists_are_read_as_people_save_them(tmp_path):
    path = tmp_path / "list"
    path.write_bytes(gzip.compress("cat\r\n\r\ndog\r\n".encode("utf-16")))
    with pytest.warns(UserWarning, match="blank"):
        assert Matcher.from_file(path).find_all("dog") == [(2, 0, 3)]
    path.write_text("id,name\n1, cat \n")
    matcher = Matcher.from_file(path, pattern_format="csv", pattern_column="name", trim=True)
    assert matcher.find_all("name cat") == [(1, 5, 8)]


def test_ctrl_c_ends_a_call_that_waits(tmp_path):
    """The timer can only fire if the call has released the GIL."""
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    writer = os.open(pipe, os.O_RDWR)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            Matcher.from_file(pipe)
    finally:
        signal.signal(signal.SIGINT, handler)
        os.close(writer)
