from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, final, overload

__version__: str

class _ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...

class _ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...

_Column: TypeAlias = _ArrowArray | _ArrowStream
_Text: TypeAlias = str | bytes | bytearray
_Patterns: TypeAlias = Iterable[_Text | None] | _Column
_Path: TypeAlias = str | PathLike[str]
_Boundary: TypeAlias = Literal["word", "token", "line", "indicator"] | None
_Syntax: TypeAlias = Literal["fixed", "regex", "extended", "basic", "glob", "hex"] | None
_Format: TypeAlias = Literal["lines", "hex", "csv", "tsv", "hosts", "glob", "clamav"] | None
_Forms: TypeAlias = Iterable[Literal["nfc", "nfkc", "accents", "space"]] | None
_Replacements: TypeAlias = _Text | _Patterns | Replacements | None
_Hit: TypeAlias = tuple[int, int, bytes, bytes | None]

@final
class Matcher:
    def __new__(
        cls,
        patterns: _Patterns,
        ignore_case: bool = False,
        boundary: _Boundary = None,
        *,
        syntax: _Syntax = None,
        indicators: bool = False,
        normalize: _Forms = None,
        labels: _Patterns | None = None,
    ) -> Matcher: ...
    @staticmethod
    def from_file(
        path: _Path,
        ignore_case: bool = False,
        boundary: _Boundary = None,
        *,
        syntax: _Syntax = None,
        indicators: bool = False,
        normalize: _Forms = None,
        pattern_format: _Format = None,
        pattern_column: str | int | None = None,
        label_column: str | int | None = None,
        pattern_encoding: str | None = None,
        trim: bool = False,
    ) -> Matcher: ...
    @staticmethod
    def load(path: _Path) -> Matcher: ...
    def save(self, path: _Path) -> None: ...
    def is_match(self, text: _Text) -> bool: ...
    def find_all(self, text: _Text, overlapping: bool = False) -> list[tuple[int, int, int]]: ...
    def contains(self, column: _Column) -> Any: ...
    def matches(self, column: _Column, overlapping: bool = False) -> Any: ...
    @overload
    def count(self, texts: _Text) -> int: ...
    @overload
    def count(self, texts: _Column) -> Any: ...
    @overload
    def replace(self, texts: str, replacements: _Replacements = None) -> str: ...
    @overload
    def replace(self, texts: bytes | bytearray, replacements: _Replacements = None) -> bytes: ...
    @overload
    def replace(self, texts: _Column, replacements: _Replacements = None) -> Any: ...
    def labels(self, pattern_index: int) -> list[str]: ...
    def add(self, patterns: _Patterns) -> int: ...
    def remove(self, patterns: _Patterns) -> int: ...
    def __len__(self) -> int: ...

@final
class Replacements:
    def __new__(cls, object: _Replacements) -> Replacements: ...

@final
class Search:
    def __new__(
        cls,
        list_path: _Path,
        paths: list[str],
        asked: Mapping[str, object],
        list_options: Mapping[str, object],
    ) -> Search: ...
    def next_lines(self) -> list[tuple[str, int, bytes, list[_Hit]]] | None: ...

def size_in_bytes(text: str) -> int | None: ...

# The rest serves bloomgrep.spark. Columns and results are Arrow arrays.

_Tier: TypeAlias = tuple[int, int, int, int, bool, int, list[int]]

def choose_tiers(totals: list[tuple[int, int]], patterns: object, corpus: bytes) -> list[_Tier]: ...

@final
class Plan:
    def __new__(
        cls, tiers: list[_Tier], has_empty: bool, patterns: object, corpus: bytes
    ) -> Plan: ...

@final
class Screen:
    def __new__(cls, plan: Plan, bits: bytes | None = None) -> Screen: ...
    def insert(self, plan: Plan, patterns: object) -> None: ...
    def bits(self) -> bytes: ...
    def candidates(self, texts: object) -> tuple[Any, Any]: ...

@final
class SecondFilter:
    def __new__(cls, size: int) -> SecondFilter: ...
    @staticmethod
    def from_bits(bits: bytes) -> SecondFilter: ...
    def insert(self, windows: bytes) -> None: ...
    def bits(self) -> bytes: ...
    def survivors(self, plan: Plan, patterns: object) -> tuple[Any, Any]: ...

@final
class ExactCheck:
    def __new__(cls, patterns: object) -> ExactCheck: ...
    def found(self, texts: object, first_only: bool) -> tuple[Any, Any]: ...
