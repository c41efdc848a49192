"""Count the rows that hold a pattern, with one Python library: frames.py LIBRARY LIST CORPUS.

Each library is handed its inputs in the form that it works on. Reading them is not timed, and
their memory is reported apart.
"""

import importlib
import resource
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any


def with_bloomgrep(library: Any, patterns: Any, rows: Any) -> int:
    return sum(chunk.true_count for chunk in library.Matcher(patterns).contains(rows).chunks)


def with_polars(library: Any, patterns: Any, rows: Any) -> int:
    found = library.lit(rows).str.contains_any(library.lit(patterns).implode())
    return int(library.select(found.sum()).item())


def with_ahocorasick_rs(library: Any, patterns: list[str], rows: list[str]) -> int:
    find = library.AhoCorasick(patterns, store_patterns=False).find_matches_as_indexes
    return sum(1 for row in rows if find(row))


def with_pyahocorasick(library: Any, patterns: list[str], rows: list[str]) -> int:
    automaton = library.Automaton(library.STORE_LENGTH)
    for pattern in patterns:
        automaton.add_word(pattern)
    automaton.make_automaton()
    return sum(1 for row in rows if next(automaton.iter(row), None))


LIBRARIES: dict[str, Callable[[Any, Any, Any], int]] = {
    "bloomgrep": with_bloomgrep,
    "polars": with_polars,
    "ahocorasick_rs": with_ahocorasick_rs,
    "ahocorasick": with_pyahocorasick,
}


def read(name: str, path: str) -> Any:
    with open(path, "rb") as file:
        blocks: Iterator[list[bytes]] = iter(lambda: file.readlines(4 << 20), [])
        parts = ([line[:-1].decode() for line in block] for block in blocks)
        if name == "bloomgrep":
            arrow = importlib.import_module("pyarrow")
            return arrow.chunked_array([arrow.array(part) for part in parts])
        if name == "polars":
            polars = importlib.import_module("polars")
            return polars.concat([polars.Series(part) for part in parts])
        return [line for part in parts for line in part]


def main(name: str, list_path: str, corpus_path: str) -> None:
    library = importlib.import_module(name)
    patterns, rows = read(name, list_path), read(name, corpus_path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"input bytes: {peak * 1024}", file=sys.stderr, flush=True)
    started = time.perf_counter()
    print(LIBRARIES[name](library, patterns, rows))
    print(f"work seconds: {time.perf_counter() - started}", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
