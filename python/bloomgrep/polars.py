"""Polars expressions, which work in lazy and streaming queries too."""

from collections.abc import Iterable

import polars as pl

from bloomgrep._native import Matcher, Replacements

__all__ = ["contains", "count", "matches", "replace"]

_MATCH = pl.Struct({"pattern": pl.Int64, "start": pl.Int64, "end": pl.Int64})


def contains(expr: pl.Expr | str, matcher: Matcher) -> pl.Expr:
    """Whether each value has a match. `expr` may be a column's name. Null stays null."""
    return _column(expr).map_batches(
        lambda texts: pl.Series(matcher.contains(texts)), pl.Boolean, is_elementwise=True
    )


def count(expr: pl.Expr | str, matcher: Matcher) -> pl.Expr:
    """How many leftmost-longest matches each value has."""
    return _column(expr).map_batches(
        lambda texts: pl.Series(matcher.count(texts)), pl.Int64, is_elementwise=True
    )


def matches(expr: pl.Expr | str, matcher: Matcher, overlapping: bool = False) -> pl.Expr:
    """Each value's matches, as a list of structs of `pattern`, `start` and `end`."""

    def find(texts: pl.Series) -> pl.Series:
        table = pl.DataFrame(matcher.matches(texts, overlapping))
        lists = table.group_by("row").agg(found=pl.struct("pattern", "start", "end"))
        rows = pl.DataFrame({"row": pl.int_range(len(texts), eager=True), "null": texts.is_null()})
        found = pl.col("found").fill_null(pl.lit([], pl.List(_MATCH)))
        joined = rows.join(lists, "row", "left").sort("row")
        return joined.select(pl.when(~pl.col("null")).then(found)).to_series()

    return _column(expr).map_batches(find, pl.List(_MATCH), is_elementwise=True)


def replace(
    expr: pl.Expr | str, matcher: Matcher, replacements: str | Iterable[str | None] | None = None
) -> pl.Expr:
    """Each string with its matches replaced, as by `Matcher.replace`."""
    ready = Replacements(replacements)
    # Wrong replacements are refused now, and not when the query runs.
    matcher.replace("", ready)
    return _column(expr).map_batches(
        lambda texts: pl.Series(matcher.replace(texts, ready)).cast(pl.String),
        pl.String,
        is_elementwise=True,
    )


def _column(expr: pl.Expr | str) -> pl.Expr:
    return pl.col(expr) if isinstance(expr, str) else expr
