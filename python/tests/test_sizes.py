"""The spellings of `memory`."""

from itertools import product

import pytest

from bloomgrep._search import _bytes

NUMBERS = [
    "0",
    "64",
    "064",
    "1.",
    "1.5",
    ".5",
    "1.1",
    "1.2",
    "31.9999999",
    "9" * 23,
    "\uff16\uff14",
]


@pytest.mark.parametrize("power, prefix", list(enumerate(["", "K", "M", "G", "T"])))
def test_every_spelling_is_in_powers_of_1024(power, prefix):
    for number, space, suffix in product(NUMBERS, ["", " "], ["", "B", "iB"]):
        text = number + space + prefix + suffix
        expected = min(int(float(number) * 1024**power), 1 << 62)
        assert [_bytes(form) for form in (text, text.lower(), text.upper())] == [expected] * 3, text


def test_a_number_is_bytes():
    assert [_bytes(size) for size in (1 << 26, 64e6, 1 << 70)] == [1 << 26, 64_000_000, 1 << 62]


@pytest.mark.parametrize("size", ["", "M", "-1G", "1,5G", "64X", "64 5M", "1e9", "\ud800", True])
def test_anything_else_is_refused(size):
    with pytest.raises(ValueError, match="memory must be a size"):
        _bytes(size)
