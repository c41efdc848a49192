"""The search of files, with a list that stays on disk."""

import inspect
import os
import unicodedata
from collections.abc import Generator, Iterable
from typing import Any, Literal, NamedTuple

from bloomgrep._native import Replacements, Search, size_in_bytes

_LIST_OPTIONS = (
    "syntax",
    "indicators",
    "pattern_format",
    "pattern_column",
    "label_column",
    "pattern_encoding",
    "trim",
)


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
    boundary: Literal["word", "token", "line", "indicator"] | None = None,
    syntax: Literal["fixed", "regex", "extended", "basic", "glob", "hex"] | None = None,
    indicators: bool = False,
    also: Iterable[Literal["wide", "base64"]] = (),
    normalize: Iterable[Literal["nfc", "nfkc", "accents", "space"]] | None = None,
    column: str | int | Iterable[str | int] = (),
    format: Literal["csv", "tsv", "jsonl"] | None = None,
    header: bool = True,
    delimiter: str | None = None,
    allowed: str | os.PathLike[str] | None = None,
    min_patterns: int | Literal["all"] | None = None,
    max_per_pattern: int | None = None,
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
    return _matches(_start(locals()))


def replace(
    list_path: str | os.PathLike[str],
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    replacements: str | bytes | Iterable[str | bytes | None] | None = None,
    **options: Any,
) -> Generator[bytes, None, None]:
    """Yields all the text of the files in pieces, with each match of a list replaced.

    `replacements` is one string, or one for each line of the list. By default they are the
    labels. The options are those of `search`. Records stay valid.
    """
    arguments = inspect.signature(search).bind(list_path, paths, **options)
    arguments.apply_defaults()
    return _pieces(_start(arguments.arguments, Replacements(replacements)))


def _start(arguments: dict[str, Any], replacements: Replacements | None = None) -> Search:
    paths, column, memory = arguments["paths"], arguments["column"], arguments["memory"]
    several = [paths] if isinstance(paths, (str, bytes, os.PathLike)) else paths
    asked = arguments | {
        "memory": None if memory is None else _bytes(memory),
        "columns": [str(own) for own in ([column] if isinstance(column, (str, int)) else column)],
        "replacements": replacements,
    }
    list_options = {name: arguments[name] for name in _LIST_OPTIONS}
    return Search(arguments["list_path"], list(map(os.fsdecode, several)), asked, list_options)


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


def _pieces(search: Search) -> Generator[bytes, None, None]:
    try:
        while lines := search.next_lines():
            yield from (text for _, _, text, _ in lines)
    finally:
        del search
