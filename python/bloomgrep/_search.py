"""The search of files, with a list that stays on disk."""

import os
import unicodedata
from collections.abc import Generator, Iterable
from typing import Literal, NamedTuple

from bloomgrep._native import Search, size_in_bytes


class FileMatch(NamedTuple):
    """A match in a file. Bytes that are not UTF-8 are kept as "surrogateescape" keeps them."""

    path: str
    line: int
    """The line's number, from 1."""
    offset: int
    """The match's first byte in the decoded file, from 0."""
    pattern_index: int
    """The pattern's line in the list, from 0."""
    pattern: str
    label: str | None
    text: str
    """The whole line, without its end."""


# Pickles name a class by its module, and this one is private.
FileMatch.__module__ = "bloomgrep"


def search(
    list_path: str | os.PathLike[str],
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    memory: int | str | None = None,
    *,
    ignore_case: bool = False,
    boundary: Literal["word", "line", "indicator"] | None = None,
    syntax: Literal["fixed", "regex", "extended", "basic", "glob", "hex"] | None = None,
    indicators: bool = False,
    also: Iterable[Literal["wide", "base64"]] = (),
    archives: bool = False,
    overlapping: bool = False,
    encoding: str | None = None,
    pattern_format: Literal["lines", "hex", "csv", "tsv", "hosts", "glob", "clamav"] | None = None,
    pattern_column: str | int | None = None,
    label_column: str | int | None = None,
    pattern_encoding: str | None = None,
    trim: bool = False,
) -> Generator[FileMatch, None, None]:
    """Yields the matches of a list in files, in order, without holding the list in memory.

    `memory` caps what the search uses: bytes, or a size such as "64M". `encoding` is that of
    the files, and the options after it say how the list is read, as in `Matcher.from_file`.
    Closing or dropping the iterator stops the search.
    """
    several = [paths] if isinstance(paths, (str, bytes, os.PathLike)) else paths
    names = [os.fsdecode(path) for path in several]
    cap = None if memory is None else _bytes(memory)
    list_options = {
        "syntax": syntax,
        "indicators": indicators,
        "pattern_format": pattern_format,
        "pattern_column": pattern_column,
        "label_column": label_column,
        "pattern_encoding": pattern_encoding,
        "trim": trim,
    }
    lines = Search(
        list_path,
        names,
        cap,
        ignore_case,
        boundary,
        overlapping,
        encoding,
        archives,
        also.split(",") if isinstance(also, str) else list(also),
        list_options,
    )
    return _matches(lines)


def _bytes(size: int | str) -> int:
    # Like `float`, this takes the digits of any script.
    text = "".join(str(unicodedata.decimal(char, char)) for char in str(size).upper())
    count = size_in_bytes(text) if text.isascii() else None
    if count is None:
        raise ValueError(f"memory must be a size such as '64M' or '2G', not {size!r}")
    return min(count, 1 << 62)


def _decode(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def _matches(search: Search) -> Generator[FileMatch, None, None]:
    try:
        while lines := search.next_lines():
            for path, number, line, hits in lines:
                text = _decode(line)
                for offset, index, pattern, label in hits:
                    name = None if label is None else _decode(label)
                    yield FileMatch(path, number, offset, index, _decode(pattern), name, text)
    finally:
        # A traceback would otherwise keep the search running.
        del search
